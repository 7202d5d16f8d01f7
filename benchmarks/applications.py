"""Time to the optimum of models as practitioners write them, against Dinkelbach's loop on `milp`.

The loop always gets the tight M that a careful modeller would derive. fracopt gets that and larger.
"""

from statistics import geometric_mean

import fracopt
from benchmarks import baselines
from benchmarks.application_models import make
from benchmarks.harness import Options, agrees, print_table, require, timed

SIZES = {
    "blending": (8, 14),
    "commitment": (6, 16),
    "cutting": (10, 25),
    "cyclic": (8, 12),
    "energy": (24, 168),
    "facility": (12, 24),
    "job_shop": (4, 6),
    "lot_sizing": (6, 30),
    "machine": (5, 7),
    "supply_chain": (5, 12),
    "tour": (5, 8),
}
MS = {"tight M": None, "M = 1e6": 1e6, "M = 1e9": 1e9}


def _solve(arguments: dict) -> fracopt.Result:
    return fracopt.solve(fracopt.Problem(**arguments))


def speed_ups(family: str, size: int, seed: int) -> list[float]:
    """One for each of `MS`."""
    theirs, value = timed(baselines.textbook, make(family, size, seed))
    found = []
    for M in MS.values():
        ours, result = timed(_solve, make(family, size, seed, M))
        require(result.success and agrees(result.value, value), f"{family} {size} {seed}, M={M}")
        found.append(theirs / ours)
    return found


def run(options: Options) -> None:
    first = 100 if options.seed is None else options.seed
    seeds, sizes = range(first, first + (1 if options.quick else 2)), 1 if options.quick else 2
    found = {
        family: [speed_ups(family, size, seed) for size in own[:sizes] for seed in seeds]
        for family, own in SIZES.items()
    }
    found["all"] = [each for own in found.values() for each in own]
    print_table(
        "Speed-up over the textbook loop on a tight M",
        ["family", "models", *MS, "least"],
        (
            [family, len(own), *map(geometric_mean, zip(*own, strict=True)), min(map(min, own))]
            for family, own in found.items()
        ),
    )
