"""How time and memory grow: with the size of what is cast, with sharing in types, and with the input."""

from collections.abc import Callable

from .checking import generated
from .measure import Bench, Run, figure, header, row
from .running import source

INDEX_CAST = """
#[decreases(?)]
fn again(times: Nat, xs: Vec(Nat, ?)) -> Nat {
    match times { 0 => length(xs), k + 1 => again(k, xs as Vec(Nat, SIZE)) }
}
fn main() -> Nat { again(10000000, replicate(SIZE, 1)) }
"""

FUNCTION_CAST = """
fn again(times: Nat, f: (n: Nat) -> Vec(Nat, n)) -> Nat {
    match times { 0 => length(f(SIZE / SIZE)), k + 1 => again(k, f as ?) }
}
fn main() -> Nat { again(SIZE, |n| replicate(n, 0)) }
"""

TAIL_CAST = """
fn even(n: Nat) -> Bool { match n { 0 => true, k + 1 => odd(k) } }
fn odd(n: Nat) -> ? { match n { 0 => false, k + 1 => even(k) } }
fn main() -> Bool { even(SIZE) }
"""

PIPELINE = """
fn upto(n: Nat) -> Vec(Nat, n) { match n { 0 => Nil, k + 1 => Cons(k, upto(k)) } }
fn main() -> Nat { length(reverse(filter(map(upto(SIZE), |x| x + 1), |x| x > 0))) }
"""


def compare(name: str, sizes: tuple[int, int], run: Callable[[int], Run]) -> None:
    small, large = map(run, sizes)
    memory = f"{figure(large.kibibytes / small.kibibytes)}x"
    row(name, f"{sizes[0]:,}: {small}", f"{sizes[1]:,}: {large}", large.over(small), memory)


def sized(bench: Bench, program: str, result: Callable[[int], object]) -> Callable[[int], Run]:
    return lambda size: bench.grind("run", program.replace("SIZE", str(size)), str(result(size)), repeats=3)


def casts(bench: Bench) -> None:
    header("program", "small", "large", "time", "memory")
    compare("ten million index casts of a vector of n", (10, 100_000), sized(bench, INDEX_CAST, int))
    compare("a function cast back and forth n times", (100_000, 1_000_000), sized(bench, FUNCTION_CAST, lambda _: 1))
    compare("n tail calls under a cast", (1_000_000, 10_000_000), sized(bench, TAIL_CAST, lambda _: "true"))


def sharing(bench: Bench) -> None:
    def identities(depth: int) -> Run:
        return bench.grind("run", f"fn id<A>(x: A) -> A {{ x }}\nfn main() -> Nat {{ id{'(id)' * depth}(1) }}", "1")

    def pairs(depth: int) -> Run:
        lets = "".join(f"let p{i + 1} = (p{i}, p{i});\n" for i in range(depth))
        return bench.grind("run", f"fn main() -> Nat {{ let p0 = 1;\n{lets}p0 }}", "1")

    header("checked and run", "small", "large", "time", "memory")
    compare("`id(id)...(id)`, n deep", (20, 40), identities)
    compare("n nested `let p = (q, q)`", (15, 30), pairs)


def tenfold(bench: Bench) -> None:
    def quicksort(size: int) -> Run:
        return bench.grind("run", source("quicksort").replace("50000", str(size)), repeats=3)

    def library(copies: int) -> Run:
        return bench.best([bench.binaries / "grind", "check", generated(bench, copies) / "Library.grind"])

    def literal(size: int) -> Run:
        return bench.grind("check", f"const v: Vec(Nat, {size}) = [{', '.join(['1'] * size)}];")

    header("workload", "small", "large", "time", "memory")
    compare("run quicksort of n", (20_000, 200_000), quicksort)
    compare("run map, filter and reverse of n", (500_000, 5_000_000), sized(bench, PIPELINE, int))
    compare("check n copies of Library", (500, 5_000), library)
    compare("check a literal of n", (10_000, 100_000), literal)
