"""Running a process, and printing what it took."""

import json
import math
import os
import resource
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

# A run that takes longer than this is not repeated.
SHORT_SECONDS = 2.0

# A process inherits the peak memory of the one that starts it, so a small one is put between this script and it.
GNU_TIME = shutil.which("time") if sys.platform == "linux" else None

Command = Sequence[str | Path]


class WrongResult(Exception):
    """A workload failed, or printed something else than it should."""


@dataclass(frozen=True)
class Run:
    seconds: float
    """User and system time, or the limit if it was stopped."""
    kibibytes: int
    output: str
    finished: bool = True

    def __str__(self) -> str:
        if not self.finished:
            return f"over {self.seconds:.0f} s"
        return f"{figure(self.seconds)} s, {self.kibibytes / 1024:.0f} MiB"

    def over(self, other: "Run") -> str:
        """How many times as long as the other this took."""
        return f"{'' if self.finished else 'over '}{figure(self.seconds / other.seconds)}x"


@dataclass
class Bench:
    folder: Path
    limit: float
    repeats: int
    mixes: int

    @cached_property
    def binaries(self) -> Path:
        build = ["cargo", "build", "--release", "-p", "grind", "-p", "grind-bench-host", "--features", "grind/cli"]
        subprocess.run([*build, "--quiet"], cwd=ROOT, check=True)
        return self.target / "release"

    @cached_property
    def target(self) -> Path:
        metadata = subprocess.check_output(["cargo", "metadata", "--no-deps", "--format-version=1"], cwd=ROOT)
        return Path(json.loads(metadata)["target_directory"])

    def grind(self, action: str, source: str, expected: str | None = None, repeats: int | None = None) -> Run:
        path = self.folder / "workload.grind"
        path.write_text(source, encoding="utf-8")
        return self.best([self.binaries / "grind", action, path], expected, repeats)

    def best(self, command: Command, expected: str | None = None, repeats: int | None = None) -> Run:
        runs = [self.once(command, expected)]
        while len(runs) < (repeats or self.repeats) and runs[0].seconds < SHORT_SECONDS:
            runs.append(self.once(command, expected))
        return min(runs, key=lambda run: run.seconds)

    def once(self, command: Command, expected: str | None = None) -> Run:
        peak = self.folder / "peak"
        prefix: Command = [GNU_TIME, "-f", "%M", "-o", peak] if GNU_TIME else []
        with tempfile.TemporaryFile("w+", encoding="utf-8") as output:
            process = subprocess.Popen(
                [*prefix, *command],
                cwd=self.folder,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
            timer = threading.Timer(self.limit, os.killpg, [process.pid, signal.SIGKILL])
            timer.start()
            try:
                _, process.returncode, usage = os.wait4(process.pid, 0)
            except KeyboardInterrupt:
                os.killpg(process.pid, signal.SIGKILL)
                raise
            finally:
                timer.cancel()
            output.seek(0)
            text = output.read().strip()
        if process.returncode == signal.SIGKILL:
            return Run(self.limit, 0, text, finished=False)
        if process.returncode != 0 or expected not in (None, text):
            raise WrongResult(f"`{' '.join(map(str, command))}` should print {expected}, and printed:\n{text[:2000]}")
        in_kibibytes = usage.ru_maxrss // (1024 if sys.platform == "darwin" else 1)
        return Run(usage.ru_utime + usage.ru_stime, int(peak.read_text()) if GNU_TIME else in_kibibytes, text)


def raise_stack_limit() -> None:
    """Coq and Agda need it, and inherit it."""
    _, hard = resource.getrlimit(resource.RLIMIT_STACK)
    resource.setrlimit(resource.RLIMIT_STACK, (hard, hard))


def installed(peer: str) -> bool:
    found = shutil.which(peer) is not None
    if not found:
        print(f"`{peer}` is not installed, and is skipped.\n")
    return found


def figure(number: float) -> str:
    """Two significant digits, or a whole number."""
    return f"{number:.{max(0, 1 - math.floor(math.log10(number))) if number > 0 else 0}f}"


def header(*cells: str) -> None:
    row(*cells)
    row(*["---"] * len(cells))


def row(*cells: object) -> None:
    print("|", " | ".join("skipped" if cell is None else str(cell) for cell in cells), "|", flush=True)
