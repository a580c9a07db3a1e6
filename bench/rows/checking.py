"""Checking time against Coq and Agda, and the macro's share of `cargo check` against serde's."""

import runpy
import subprocess
import sys
from pathlib import Path

from .measure import ROOT, Bench, Command, Run, figure, header, installed, row

GENERATE = ROOT / "bench" / "check" / "generate.py"
MACRO_LINES = 200
DERIVES = 30


def generated(bench: Bench, copies: int = 500) -> Path:
    folder = bench.folder / f"check{copies}"
    subprocess.run([sys.executable, GENERATE, folder, str(copies)], check=True)
    return folder


def agda(bench: Bench, path: Path) -> Run:
    """Once only: a second run would read the interface file of the first."""
    return bench.once(["agda", "--no-libraries", "-i", path.parent, path])


def workloads(bench: Bench) -> None:
    has_coq, has_agda = installed("coqc"), installed("agda")
    folder = generated(bench)
    header("workload", "grind", "Coq", "Coq / grind", "Agda", "Agda / grind")
    for name in ["Library", "Church", "Literal"]:
        own = bench.best([bench.binaries / "grind", "check", folder / f"{name}.grind"])
        peers = [
            bench.best(["coqc", folder / f"{name}.v"]) if has_coq else None,
            agda(bench, folder / f"{name}.agda") if has_agda else None,
        ]
        row(name, own, *[cell for peer in peers for cell in (peer, peer and peer.over(own))])


def block() -> str:
    """Copies of the `Library` workload, each with a function for Rust."""
    copy = runpy.run_path(str(GENERATE))["LIBRARY"]["grind"]
    copy += "pub fn doubled@<n: Nat>(xs: Vec(Nat, n)) -> Vec(Nat, 2 * n) { app@(xs, map@(xs, |x| x + 1)) }\n"
    lines = copy.strip().splitlines()
    copies = -(-MACRO_LINES // len(lines))
    return "grind::grind! {\n" + "".join(copy.lstrip().replace("@", str(i)) for i in range(copies)) + "}\n"


def derives() -> str:
    """Each struct derives one of the two traits."""
    fields = "{ id: u64, name: String, weights: Vec<f64>, parent: Option<u32> }"
    traits = ["Serialize", "Deserialize"]
    return "".join(f"#[derive(serde::{traits[i % 2]})]\npub struct S{i} {fields}\n" for i in range(DERIVES))


def macro(bench: Bench) -> None:
    crate = bench.folder / "user"
    (crate / "src").mkdir(parents=True, exist_ok=True)
    (crate / "Cargo.toml").write_text(
        '[package]\nname = "user"\nedition = "2024"\n[workspace]\n[profile.dev]\nincremental = false\n'
        f'[dependencies]\ngrind = {{ path = {str(ROOT / "grind")!r} }}\n'
        'serde = { version = "1", features = ["derive"] }\n',
        encoding="utf-8",
    )
    library = crate / "src" / "lib.rs"
    manifest, target = crate / "Cargo.toml", bench.target / "user"
    check: Command = ["cargo", "check", "--quiet", "--manifest-path", manifest, "--target-dir", target]
    library.touch()
    if subprocess.run(check, check=False).returncode != 0:
        print("The crate with `serde` did not build, and is skipped.")
        return

    def seconds(text: str) -> float:
        def edited(edit: int) -> float:
            library.write_text(f"{text}// {edit}\n", encoding="utf-8")
            return bench.once(check).seconds

        return min(map(edited, range(bench.repeats)))

    empty = seconds("")
    own, peer = seconds(block()) - empty, seconds(derives()) - empty
    header("added to `cargo check` by", f"a {MACRO_LINES}-line block", f"{DERIVES} serde derives", "serde / grind")
    row("time", f"{figure(own)} s", f"{figure(peer)} s", f"{figure(peer / own)}x")
