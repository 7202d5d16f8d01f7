"""Timing, checking and reporting, shared by every benchmark."""

import math
import multiprocessing
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

import attrs

T = TypeVar("T")

_ENOUGH_SECONDS = 0.2


@attrs.frozen
class Options:
    quick: bool
    seed: int | None
    folders: Sequence[Path] = ()
    skipped: Sequence[str] = ()
    only: Sequence[str] = ()

    def wants(self, part: str) -> bool:
        """Whether to run this family or table of a benchmark."""
        return not self.only or part in self.only

    def files(self, pattern: str) -> list[Path]:
        """The public files of this pattern, in the folders that were given or below them."""
        found = (path for folder in self.folders for path in sorted(folder.rglob(pattern)))
        return [path for path in found if path.name.split(".")[0] not in self.skipped]


def timed(work: Callable[..., T], *arguments: Any, repeats: int = 5) -> tuple[float, T]:
    """The least time of a few runs, of one if it is long, and what the work returned."""
    times: list[float] = []
    while True:
        started = time.perf_counter()
        result = work(*arguments)
        times.append(time.perf_counter() - started)
        if len(times) == repeats or sum(times) > _ENOUGH_SECONDS:
            return min(times), result


def with_peak_memory(work: Callable[..., T], *arguments: Any) -> tuple[int, T]:
    """The most MiB that a new process holds while it does the work, and what that returned."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as child:
        result = child.submit(work, *arguments).result()
        # Not getrusage, whose peak starts at the parent's.
        status = child.submit(Path("/proc/self/status").read_text).result()
    return int(status.split("VmHWM:")[1].split()[0]) >> 10, result


def agrees(value: float, expected: float, rtol: float = 1e-6, zero: float = 0.0) -> bool:
    """`zero` is the distance that is allowed from an expected 0."""
    return math.isclose(value, expected, rel_tol=rtol, abs_tol=0.0 if expected else zero)


def require(holds: bool, what: str) -> None:
    """A benchmark with a wrong answer in it measures nothing."""
    if not holds:
        sys.exit(f"wrong answer: {what}")


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """As Markdown, ready for the docs."""
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        cells = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)
