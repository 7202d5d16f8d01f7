"""Sums against SCIP and the quadratic transform, their growth, and those with known optima."""

from collections.abc import Callable
from statistics import geometric_mean, median

import fracopt
from benchmarks.harness import Options, agrees, print_table, require, timed, with_peak_memory
from benchmarks.sum_families import (
    CASES,
    CONVEX_CASES,
    LOG_CASES,
    assortment,
    capture,
    links,
    mixed,
    queues,
)
from benchmarks.sum_files import SETS
from benchmarks.sum_links import quadratic_transform
from benchmarks.sum_scip import convex_model, scip_model, true_ranges

_RTOL = 1e-6
_CAP = 10  # seconds for one problem
_SCIP_SLACK = 1e-4  # its points hold their rows only to 1e-6, which moves a value by more


def _ours(problem: fracopt.SumProblem, cap: float) -> tuple[float, fracopt.Result]:
    return timed(lambda: fracopt.solve(problem, rtol=_RTOL, time_limit=cap), repeats=1)


def _against_scip(
    problem: fracopt.SumProblem, name: str, is_convex: bool
) -> tuple[float, bool, bool]:
    """The speed-up, and whether each reached the cap. SCIP's model is built outside its clock."""
    if is_convex:
        model, _ = convex_model(problem, _RTOL, _CAP)
    else:
        model, _ = scip_model(problem, true_ranges(problem), _RTOL, _CAP)
    theirs, _ = timed(model.optimize, repeats=1)
    ours, result = _ours(problem, _CAP)
    direction = 1 if problem.sense == "min" else -1
    slack = _SCIP_SLACK * abs(result.value)
    require(direction * (model.getPrimalbound() - result.bound) >= -slack, f"{name}, our bound")
    require(direction * (result.value - model.getDualbound()) >= -slack, f"{name}, our value")
    return min(theirs, _CAP) / ours, model.getStatus() == "timelimit", not result.success


def _speed(options: Options, title: str, families: dict) -> None:
    runs = {
        family.__name__: [
            _against_scip(
                family(*sizes, seed + 100 * (options.seed or 0)),
                f"{family.__name__}{sizes}",
                families is CONVEX_CASES,
            )
            for *sizes, seed in (cases[:1] if options.quick else cases)
        ]
        for family, cases in families.items()
    }
    runs["all"] = [run for family in runs.values() for run in family]
    rows = []
    for name, family in runs.items():
        gains, *capped = zip(*family, strict=True)
        rows.append([name, len(gains), geometric_mean(gains), min(gains), *map(sum, capped)])
    header = ["problems", "speed-up", "least", "SCIP at the cap", "fracopt at the cap"]
    print_table(f"{title} against SCIP, with {_CAP} s for a problem", ["family", *header], rows)


def _growth(options: Options, what: str, sizes: dict[int, tuple[int, int]]) -> None:
    """`sizes` gives the ratios and the variables for each column of the table."""
    rows, first_seed = [], 100 * (options.seed or 0)
    sizes = dict(list(sizes.items())[: 2 if options.quick else None])
    for family, constraints in ((mixed, 20), (assortment, 1)):
        seconds = [
            median(_ours(family(p, constraints, n, first_seed + k), _CAP)[0] for k in range(3))
            for p, n in sizes.values()
        ]
        rows.append([family.__name__, *(s / seconds[0] if s < _CAP else "cap" for s in seconds)])
    title = f"Time against the number of {what}, as a multiple of the first; medians of three"
    print_table(title, ["family", *map(str, sizes)], rows)


def _stopped(family: Callable, sizes: tuple[int, ...]) -> tuple[str, float, float]:
    result = fracopt.solve(family(*sizes), rtol=_RTOL, time_limit=_CAP)
    return result.status.value, 100 * result.gap, result.seconds


def _large(options: Options) -> None:
    rows = []
    for family, p, n in ((capture, 1000, 100), (queues, 3000, 3000)):
        memory, ending = with_peak_memory(
            _stopped, family, (p, 1, n, 1 + 100 * (options.seed or 0))
        )
        rows.append([family.__name__, p, n, *ending, memory])
    header = [
        "family",
        "ratios",
        "variables",
        "status",
        "gap in %",
        "seconds",
        "MiB of the process",
    ]
    print_table(f"Large convex sums, with {_CAP} s", header, rows)


def _many_links(options: Options) -> None:
    rows, first_seed = [], 100 * (options.seed or 0)
    for budgets, name in enumerate(["all gains alike", "spread over a field"]):
        problems = [
            links(100, budgets, 100, first_seed + k) for k in range(1 if options.quick else 10)
        ]
        shares = [_ours(problem, 5)[1].value / quadratic_transform(problem) for problem in problems]
        rows.append(
            [
                name,
                len(shares),
                sum(s >= 1 - _RTOL for s in shares),
                *(f"{s:.3f}" for s in (min(shares), median(shares))),
            ]
        )
    header = ["links", "problems", "no worse", "least", "median"]
    print_table("Our sum rate of 100 links after 5 s, over the quadratic transform's", header, rows)


def _known(options: Options) -> None:
    rows = []
    for title, (pattern, read) in SETS.items():
        seconds = []
        known = [entry for path in options.files(pattern) for entry in read(path)]
        for name, problem, value in known[: 2 if options.quick else None]:
            took, result = _ours(problem, 3 * _CAP)
            require(result.success and agrees(result.value, value, 2 * _RTOL), name)
            seconds.append(took)
        if seconds:
            rows.append([title, len(seconds), median(seconds), max(seconds)])
    if rows:
        print_table("Sums with known optima", ["set", "solved", "median s", "most s"], rows)


def run(options: Options) -> None:
    _ours(mixed(2, 2, 2, 0), _CAP)  # loads the solver
    _speed(options, "General sums", CASES)
    _speed(options, "Convex sums", CONVEX_CASES)
    _speed(options, "Sum rates", LOG_CASES)
    _many_links(options)
    if not options.quick:
        _large(options)
    _growth(options, "ratios", {p: (p, 50) for p in (2, 3, 5, 7, 10)})
    _growth(options, "variables", {n: (3, n) for n in (50, 200, 1000, 5000)})
    _known(options)
