"""The point in hand when a hard model is stopped, against that of Dinkelbach's loop on `milp`."""

import math
from statistics import geometric_mean

import fracopt
from benchmarks import baselines
from benchmarks.application_models import make
from benchmarks.harness import Options, print_table

SIZES = {
    "blending": 40,
    "commitment": 96,
    "cutting": 120,
    "cyclic": 40,
    "facility": 90,
    "job_shop": 14,
    "lot_sizing": 200,
    "machine": 20,
    "supply_chain": 60,
    "tour": 20,
}


def advantage(family: str, seed: int, seconds: float) -> float:
    """How many times better our ratio is: 0 if only the loop has a point, NaN if it has none."""
    arguments = make(family, SIZES[family], seed)
    theirs = baselines.textbook(arguments, seconds)
    ours = fracopt.solve(fracopt.Problem(**arguments), time_limit=seconds).value
    if not theirs > 0:
        return math.nan
    return 0.0 if not ours > 0 else ours / theirs if arguments["sense"] == "max" else theirs / ours


def run(options: Options) -> None:
    seed, limits = (
        100 if options.seed is None else options.seed,
        [4] if options.quick else [1, 4, 16],
    )
    rows = [[family, *(advantage(family, seed, limit) for limit in limits)] for family in SIZES]
    columns = [[v for v in own if v == v] for own in list(zip(*rows, strict=True))[1:]]
    rows.append(["geometric mean", *(geometric_mean(own) if min(own) else 0.0 for own in columns)])
    rows.append(["least", *map(min, columns)])
    print_table("Our ratio over the loop's", ["family", *(f"{s} s" for s in limits)], rows)
