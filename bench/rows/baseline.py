"""This build beside another one, such as the last release's, taking turns on the same programs."""

from collections.abc import Iterator
from pathlib import Path

from .checking import generated
from .gradual import loosen, mix
from .measure import Bench, header, row
from .running import RESULTS, source

MIXES = 2
CALLS = 500_000

# A function, the loose type of its argument, and that argument. Each call has to find the indices again.
SHARPENED = {
    "an index": ("fn f<n: Nat>(xs: Vec(Nat, n)) -> Nat { get(xs, 1, ?) }", "Vec(Nat, ?)", "[1, 2, 3]"),
    "a matrix": ("fn f<r: Nat, c: Nat>(m: Vec(Vec(Nat, c), r)) -> Nat { c }", "Vec(Vec(Nat, ?), ?)", "[[1, 2], [3, 4]]"),
    "`c + 1`": ("fn f<c: Nat>(m: Vec(Vec(Nat, c + 1), 1)) -> Nat { c }", "Vec(Vec(Nat, ?), ?)", "[[1, 2, 3]]"),
    "`2 * c`": ("fn f<c: Nat>(xs: Vec(Nat, 2 * c)) -> Nat { 2 }", "Vec(Nat, ?)", "[1, 2, 3, 4]"),
}


def programs(bench: Bench) -> Iterator[tuple[str, str, str, str]]:
    """A name, a subcommand, a program and what it prints."""
    for name, result in RESULTS.items():
        text = source(name)
        yield name, "run", text, result
        yield f"{name}, all `?`", "run", loosen(text, lambda: True), result
        for seed in range(MIXES):
            yield f"{name}, mix {seed}", "run", mix(text, seed), result
    for name, (function, ty, argument) in SHARPENED.items():
        loop = f"fn go(k: Nat, sum: Nat, x: {ty}) -> Nat {{ match k {{ 0 => sum, j + 1 => go(j, sum + f(x), x) }} }}"
        main = f"fn main() -> Nat {{ go({CALLS}, 0, {argument}) }}"
        yield f"sharpening {name}", "run", f"{function}\n{loop}\n{main}\n", str(2 * CALLS)
    folder = generated(bench)
    for name in ["Library", "Church", "Literal"]:
        yield f"checking {name}", "check", (folder / f"{name}.grind").read_text(encoding="utf-8"), ""


def compare(bench: Bench, other: Path) -> None:
    header("workload", "this build", "baseline", "this build / baseline")
    path = bench.folder / "workload.grind"
    for name, action, program, result in programs(bench):
        path.write_text(program, encoding="utf-8")
        builds = [bench.binaries / "grind", other.resolve()]
        turns = [[bench.once([build, action, path], result) for build in builds] for _ in range(bench.repeats)]
        own, baseline = (min(runs, key=lambda run: run.seconds) for runs in zip(*turns, strict=True))
        row(name, own, baseline, f"{own.seconds / baseline.seconds:.2f}x")
