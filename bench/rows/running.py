"""Run time against Lua and Coq's bytecode machine; the cost of a call from Rust; the size of a vector."""

import re
from dataclasses import replace

from .measure import ROOT, Bench, Run, WrongResult, figure, header, installed, row

FOLDER = ROOT / "bench" / "run"
RESULTS = {"quicksort": "334980655", "matmul": "224624650", "interpreter": "125", "fib": "5702887"}


def source(name: str) -> str:
    return (FOLDER / f"{name}.grind").read_text(encoding="utf-8")


def coq(bench: Bench, name: str) -> Run:
    """Only `vm_compute` is timed, by Coq itself."""
    text = (FOLDER / "Peers.v").read_text(encoding="utf-8") + f"Time Eval vm_compute in {name} tt.\n" * bench.repeats
    (bench.folder / "Peers.v").write_text(text, encoding="utf-8")
    run = bench.once(["coqc", "Peers.v"])
    if not run.finished:
        return run
    if not re.search(rf"= {RESULTS[name]}\b", run.output):
        raise WrongResult(f"Coq's {name} printed:\n{run.output}")
    times = re.findall(r"\(([\d.]+)u,([\d.]+)s\)", run.output)
    return replace(run, seconds=min(float(user) + float(system) for user, system in times))


def workloads(bench: Bench) -> None:
    has_lua, has_coq = installed("lua5.4"), installed("coqc")
    header("workload", "grind", "Lua 5.4", "Lua / grind", "vm_compute", "vm_compute / grind")
    for name, result in RESULTS.items():
        own = bench.grind("run", source(name), result)
        peers = [
            bench.best(["lua5.4", FOLDER / "peers.lua", name], result) if has_lua else None,
            coq(bench, name) if has_coq else None,
        ]
        row(name, own, *[cell for peer in peers for cell in (peer, peer and peer.over(own))])


def arrays(bench: Bench) -> None:
    if not installed("lua5.4"):
        return
    folder = ROOT / "bench" / "arrays"
    header("workload", "grind", "Lua 5.4", "Lua / grind")
    for path in sorted(set(folder.glob("*.grind")) - {folder / "inputs.grind"}):
        lua = bench.best(["lua5.4", folder / "peers.lua", path.stem])
        own = bench.best([bench.binaries / "grind", "run", path], lua.output)
        row(path.stem, own, lua, lua.over(own))


def call(bench: Bench) -> None:
    allocation, *calls = map(float, bench.once([bench.binaries / "grind-bench-host", "call"]).output.split())
    header("function of 3 floats", "call", "allocating the `Vec`", "ratio")
    for name, time in zip(["length", "head", "sum by `fold`"], calls, strict=True):
        row(name, f"{figure(time)} ns", f"{figure(allocation)} ns", f"{figure(time / allocation)}x")


def memory(bench: Bench) -> None:
    length = 1_000_000

    def from_rust(n: int) -> int:
        run = bench.once([bench.binaries / "grind-bench-host", "floats", str(n)], str(n * (n - 1) // 2))
        return run.kibibytes * 1024 - 8 * n

    def from_grind(n: int) -> int:
        program = f"fn main() -> Nat {{ fold(replicate({n}, 0.5), 0, |count, x| count + 1) }}"
        return bench.grind("run", program, str(n), repeats=1).kibibytes * 1024

    header("a million floats", "peak bytes an element")
    for name, peak in [("passed from Rust", from_rust), ("built in grind", from_grind)]:
        row(name, f"{max(0, peak(length) - peak(1)) / length:.1f}")
