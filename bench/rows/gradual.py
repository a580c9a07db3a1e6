"""What it costs to leave annotations out: each workload with random ones, and with all, replaced by `?`."""

import random
import re
import statistics
from collections.abc import Callable, Iterator

from .measure import Bench, figure, header, row
from .running import RESULTS, source

Span = tuple[int, int]

# The slowest mixes are timed again, as often as the precise program, so that the worst is not the unluckiest.
RETIMED = 5


def extent(text: str, start: int) -> Span:
    """From `start` to the end of the name or call there."""
    depth = 0
    for end in range(start, len(text)):
        depth += (text[end] == "(") - (text[end] == ")")
        if depth < 0 or (depth == 0 and text[end] in ",>{;="):
            return start, start + len(text[start:end].rstrip())
    raise ValueError(f"an annotation does not end: {text[start:]}")


def arguments(text: str, span: Span) -> Iterator[Span]:
    position = text.find("(", *span)
    while position >= 0 and text[position] in "(,":
        start, position = extent(text, position + (1 if text[position] == "(" else 2))
        yield start, position


def annotations(text: str) -> list[Span]:
    """The types of parameters, results and fields, and the indices of constructors. A data type's sort has to stay."""
    spans = []
    for line in re.finditer(r"^(fn .*?\{|    [A-Z]\w*[(<].*\) -> .*,$)", text, re.MULTILINE):
        *typed, result = [extent(text, line.start() + at.end()) for at in re.finditer(r": |-> ", line[0])]
        if line[0].startswith("fn"):
            spans += [*typed, result]
        else:
            spans += [*typed, *arguments(text, (line.start(), result[0])), *arguments(text, result)]
    return spans


def loosen(text: str, is_dropped: Callable[[], bool]) -> str:
    """Replaces annotations by `?`, and parts of those that stay."""

    def dropped(spans: list[Span]) -> Iterator[Span]:
        for span in spans:
            yield from [span] if is_dropped() else dropped(list(arguments(text, span)))

    for start, end in sorted(dropped(annotations(text)), reverse=True):
        text = f"{text[:start]}?{text[end:]}"
    return text.replace("#![deny(unknown)]", "")


def mix(text: str, seed: int) -> str:
    generator = random.Random(seed)
    share = generator.uniform(0.1, 0.7)
    return loosen(text, lambda: generator.random() < share)


def overhead(bench: Bench) -> None:
    header("workload", "precise", "all `?`", f"median of {bench.mixes} mixes", "worst")
    for name, result in RESULTS.items():
        text = source(name)
        mixes = [mix(text, seed) for seed in range(bench.mixes)]
        times = {program: bench.grind("run", program, result, repeats=1).seconds for program in set(mixes)}
        for program in sorted(times, key=times.__getitem__)[-RETIMED:]:
            times[program] = min(times[program], bench.grind("run", program, result).seconds)
        precise, unknown = (bench.grind("run", program, result) for program in (text, loosen(text, lambda: True)))
        ratios = [times[program] / precise.seconds for program in mixes]
        row(name, precise, unknown.over(precise), f"{figure(statistics.median(ratios))}x", f"{figure(max(ratios))}x")
