"""DEA with three inputs and three outputs, against one `linprog` call a unit."""

from collections.abc import Callable

import numpy as np

import fracopt
from benchmarks import baselines
from benchmarks.harness import Options, print_table, require, timed, with_peak_memory

_SAMPLE = 25  # units that the baseline really solves; its time is scaled up from them

Tables = tuple[np.ndarray, np.ndarray]


def uniform(n: int) -> Tables:
    X, Y = np.random.default_rng(0).uniform(1, 100, (2, n, 3))
    return X, Y


def cobb_douglas(n: int) -> Tables:
    """Units near a curved frontier, so that many are efficient."""
    X, Y = uniform(n)
    size = X.prod(axis=1) ** 0.3 * np.exp(-np.abs(np.random.default_rng(1).normal(0, 0.3, n)))
    return X, Y * (size / np.linalg.norm(Y, axis=1))[:, None]


def _score(tables: Callable[[int], Tables], n: int) -> tuple[float, np.ndarray]:
    fracopt.dea(*tables(10))
    seconds, found = timed(fracopt.dea, *tables(n))
    return seconds, found.scores


def _compare(tables: Callable[[int], Tables], n: int) -> list[object]:
    peak, (ours, scores) = with_peak_memory(_score, tables, n)
    sample = range(0, n, n // _SAMPLE)
    theirs, expected = timed(baselines.dea_scores, *tables(n), sample)
    require(np.allclose(scores[sample], expected, atol=1e-6), f"{n} units")
    return [tables.__name__, n, (scores == 1).sum(), round(theirs * n / len(sample) / ours), peak]


def run(options: Options) -> None:
    sizes = (3000,) if options.quick else (3000, 10_000, 100_000)
    print_table(
        "DEA",
        ["data", "units", "efficient", "speed-up", "MiB of the process"],
        (_compare(tables, n) for tables in (uniform, cobb_douglas) for n in sizes),
    )
