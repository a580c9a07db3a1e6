"""Native code, called from Rust in a release build, beside the same algorithm in plain Rust."""

from .measure import Bench, Run, WrongResult, figure, header, row

# For each workload its size, and one that takes a tenth of the work by the algorithm's own measure.
SIZES = {
    "quicksort": (200_000, 24_000),
    "matmul": (500, 232),
    "interpreter": (22, 19),
    "fib": (38, 33),
    "flat_product": (450, 209),
    "heapsort": (1_000_000, 118_000),
    "shortest_path": (2_500, 791),
    "edit_distance": (7_000, 2_214),
    "knapsack": (1_500, 474),
    "packets": (2_000_000, 200_000),
    "bodies": (1_500, 474),
}


def measure(bench: Bench, name: str, cases: list[tuple[str, int]]) -> list[Run]:
    """The cases take turns. A time is that of the call alone, and the output a digest of its result."""

    def once(language: str, size: int) -> Run:
        run = bench.once([bench.binaries / "grind-bench-host", "native", name, language, str(size)])
        digest, seconds = run.output.split()
        return Run(float(seconds), run.kibibytes, digest)

    turns = [[once(*case) for case in cases] for _ in range(bench.repeats)]
    return [min(runs, key=lambda run: run.seconds) for runs in zip(*turns, strict=True)]


def workloads(bench: Bench) -> None:
    header("workload", "Rust", "grind / Rust", "with `?` / without", "memory / Rust's", "ten times the work")
    for name, (size, tenth) in SIZES.items():
        cases = [("rust", size), ("precise", size), ("gradual", size), ("precise", tenth)]
        rust, precise, gradual, small = measure(bench, name, cases)
        if not rust.output == precise.output == gradual.output:
            raise WrongResult(f"{name} gave {precise.output} and {gradual.output}, and Rust {rust.output}")
        memory = f"{figure(max(precise.kibibytes, gradual.kibibytes) / rust.kibibytes)}x"
        row(name, rust, precise.over(rust), gradual.over(precise), memory, precise.over(small))
