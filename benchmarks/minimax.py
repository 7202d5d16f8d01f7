"""The worst of three ratios in a few binaries, against listing the points."""

import math
from statistics import geometric_mean, median

import numpy as np

import fracopt
from benchmarks.harness import Options, agrees, print_table, require, timed

FAMILIES = "small-numbers", "money", "zero-denominators"
_BINARIES = 6, 9, 12
_RATIOS = 3
_CAP = 10  # seconds for one problem


def make(family: str, n: int, seed: int) -> dict[str, np.ndarray]:
    """The data of a `MinimaxProblem` in whole cents, with a budget and a least total of scores."""
    random = np.random.default_rng(seed)
    digits = (2, 4) if family == "small-numbers" else (2, 11)

    def cents(*shape: int) -> np.ndarray:
        return (10 ** random.uniform(*digits, shape)).astype(np.int64)

    C = cents(_RATIOS, n) * random.choice([-1, 0, 1], (_RATIOS, n), p=[0.3, 0.1, 0.6])
    D = cents(_RATIOS, n) * (random.random((_RATIOS, n)) < 0.75)
    alpha, beta = cents(_RATIOS) * random.choice([-1, 1], _RATIOS), cents(_RATIOS)
    if family == "zero-denominators":
        beta[:] = 0
    costs, scores = cents(n), random.integers(0, 9, n)
    rows = {"A_ub": np.array([costs, -scores]), "b_ub": np.array([costs.sum() // 2, -n])}
    return {"C": C, "D": D, "alpha": alpha, "beta": beta, **rows}


def by_listing(model: dict[str, np.ndarray]) -> float:
    """The least of the worst ratios, or infinity if no point counts. The sums are exact."""
    n = model["C"].shape[1]
    points = np.arange(2**n)[:, None] >> np.arange(n) & 1
    points = points[(points @ model["A_ub"].T <= model["b_ub"]).all(axis=1)]
    tops, bottoms = points @ model["C"].T + model["alpha"], points @ model["D"].T + model["beta"]
    counts = (bottoms > 0).all(axis=1)
    return float((tops[counts] / bottoms[counts]).max(axis=1).min(initial=math.inf))


def _solve(model: dict[str, np.ndarray]) -> fracopt.Result:
    in_euros = {name: cents / 100 for name, cents in model.items()}
    problem = fracopt.MinimaxProblem(**in_euros, bounds=(0, 1), integrality=1)
    return fracopt.solve(problem, time_limit=_CAP)


def compare(family: str, n: int, seed: int) -> tuple[float, float, bool]:
    """The speed-up, our seconds, and whether we ended in `limit`."""
    model, name = make(family, n, seed), f"{family} {n} {seed}"
    (theirs, best), (ours, result) = timed(by_listing, model), timed(_solve, model)
    if result.status == "limit":
        require(result.bound <= best or agrees(result.bound, best), f"{name}, the bound")
        require(not result.value < best or agrees(result.value, best), f"{name}, the value")
    elif best == math.inf:
        require(result.status == "infeasible", name)
    else:
        require(result.success and agrees(result.value, best), name)
    return theirs / ours, ours, result.status == "limit"


def _row(family: str, n: int, seeds: range) -> list[object]:
    gains, seconds, stopped = zip(*(compare(family, n, seed) for seed in seeds), strict=True)
    times = 1000 * median(seconds), 1000 * max(seconds)
    return [family, n, len(seeds), geometric_mean(gains), min(gains), *times, sum(stopped)]


def run(options: Options) -> None:
    first = 100 * (options.seed or 0)
    seeds = range(first, first + (3 if options.quick else 30))
    compare("small-numbers", 4, 0)  # the first solve imports modules
    print_table(
        f"Minimax problems against listing the points, with {_CAP} s for a problem",
        ["family", "binaries", "problems", "speed-up", "least", "median ms", "most ms", "limit"],
        (_row(family, n, seeds) for family in filter(options.wants, FAMILIES) for n in _BINARIES),
    )
