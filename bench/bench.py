#!/usr/bin/env python3
"""Runs grind beside its peers, verifies the results, and prints ratios and peak memory as Markdown."""

import argparse
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

sys.dont_write_bytecode = True

from rows import baseline, checking, contracts, editor, goals, gradual, native, running, scaling
from rows.measure import Bench, WrongResult, raise_stack_limit

ROWS: dict[str, Callable[[Bench], None]] = {
    "native": native.workloads,
    "run": running.workloads,
    "arrays": running.arrays,
    "gradual": gradual.overhead,
    "casts": scaling.casts,
    "call": running.call,
    "contracts": contracts.calls,
    "size": contracts.sizes,
    "build": contracts.builds,
    "memory": running.memory,
    "check": checking.workloads,
    "goals": goals.arithmetic,
    "sharing": scaling.sharing,
    "macro": checking.macro,
    "editor": editor.diagnostics,
    "scaling": scaling.tenfold,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"any of {', '.join(ROWS)}; by default all")
    parser.add_argument("--limit", type=float, default=60, metavar="SECONDS", help="stop a run after this long")
    parser.add_argument("--repeats", type=int, default=5, metavar="N", help="take the best of this many short runs")
    parser.add_argument("--mixes", type=int, default=50, metavar="N", help="random mixes of annotations and `?`")
    parser.add_argument("--baseline", type=Path, metavar="GRIND", help="compare with this other build, and run no row")
    options = parser.parse_args()
    if unknown := [row for row in options.rows if row not in ROWS]:
        parser.error(f"no such row: {', '.join(unknown)}")

    raise_stack_limit()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), options.limit, options.repeats, options.mixes)
        try:
            if options.baseline:
                baseline.compare(bench, options.baseline)
                return 0
            for row in options.rows or ROWS:
                print(f"\n## {row}\n", flush=True)
                ROWS[row](bench)
        except WrongResult as error:
            print(f"error: {error}", file=sys.stderr)
            return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
