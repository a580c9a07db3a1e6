"""What a contract costs: in time, in a release binary, and in a clean build."""

import shutil
import subprocess
import time
from pathlib import Path

from .measure import ROOT, Bench, figure, header, row

GRIND = f"grind = {{ path = {str(ROOT / 'grind')!r} }}"
SERDE = 'serde = { version = "1", features = ["derive"] }'

DOT = "fn dot(a: &[f64], b: &[f64]) -> f64 { CHECK a.iter().zip(b).map(|(a, b)| a * b).sum() }\n"
MAIN = 'fn main() { println!("{:?}", CALLEE(&vec![1.0; std::env::args().count()], &[2.0])); }\n'
SIGNATURE = "<n: Nat>(a: Vec(Float, n), b: Vec(Float, n))"


def program(before: str = "", check: str = "", callee: str = "dot") -> str:
    return before + DOT.replace("CHECK", check) + MAIN.replace("CALLEE", callee)


ATTRIBUTE = program(f"#[grind::contract(fn{SIGNATURE})]\n")
CHECKS = {
    "`assert_eq!`": program(check="assert_eq!(a.len(), b.len());"),
    "`contracts`": program("#[contracts::requires(a.len() == b.len())]\n"),
    "attribute": ATTRIBUTE,
    "`extern`": program(f"grind::grind! {{ pub extern fn safe{SIGNATURE} -> Float = dot; }}\n", callee="safe"),
    "attribute, on the machine": program(f"#[grind::contract(fn{SIGNATURE[:-1]} where all(b, |x| x > 0.0)))]\n"),
}


def crate(bench: Bench, name: str, dependencies: str) -> Path:
    """Without incremental compilation, as Cargo builds whatever comes from a registry or from git."""
    folder = bench.folder / name
    (folder / "src").mkdir(parents=True, exist_ok=True)
    (folder / "Cargo.toml").write_text(
        '[package]\nname = "user"\nedition = "2024"\n[workspace]\n[profile.dev]\nincremental = false\n'
        f"[dependencies]\n{dependencies}\n",
        encoding="utf-8",
    )
    return folder


def build(folder: Path, source: str, *flags: str | Path) -> None:
    (folder / "src" / "main.rs").write_text(source, encoding="utf-8")
    subprocess.run(["cargo", "build", "--quiet", *flags], cwd=folder, check=True)


def calls(bench: Bench) -> None:
    header("call", "bare", "`assert!`", "`contracts`", "attribute", "`extern`")
    for line in bench.once([bench.binaries / "grind-bench-host", "contracts"]).output.splitlines():
        name, times = line.split(": ")
        bare, *checked = map(float, times.split())
        row(name, f"{figure(bare)} ns", *[f"{time / bare:.2f}x" for time in checked])


def sizes(bench: Bench) -> None:
    folder, target = crate(bench, "sizes", f'{GRIND}\ncontracts = "0.6"'), bench.target / "user"

    def size(source: str) -> int:
        build(folder, source, "--release", "--target-dir", target)
        return (target / "release" / "user").stat().st_size

    bare = size(program())
    header("added to a release binary by", *CHECKS)
    row("one check", *[f"{(size(source) - bare) / 1000:.0f} KB" for source in CHECKS.values()])


def builds(bench: Bench) -> None:
    def seconds(folder: Path, source: str) -> float:
        shutil.rmtree(folder / "target", ignore_errors=True)
        start = time.monotonic()
        build(folder, source, "--target-dir", folder / "target")
        return time.monotonic() - start

    own, peer = crate(bench, "contract", GRIND), crate(bench, "derive", SERDE)
    derive = "#[derive(serde::Serialize)]\nstruct One { x: u32 }\nfn main() { let _ = One { x: 1 }; }\n"
    turns = [(seconds(own, ATTRIBUTE), seconds(peer, derive)) for _ in range(bench.repeats)]
    contract, serde = map(min, zip(*turns, strict=True))
    header("a clean debug build of", "one contract", "one serde derive", "grind / serde")
    row("elapsed time", f"{figure(contract)} s", f"{figure(serde)} s", f"{contract / serde:.2f}x")
