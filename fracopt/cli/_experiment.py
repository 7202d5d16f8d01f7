"""`fracopt experiment`: the computational study of Duarte (2019)."""

import functools
import statistics
import sys
from typing import Annotated, Any

import attrs
from typer import Option

import fracopt
from fracopt._batch import map_in_chunks
from fracopt._display.figures import save
from fracopt._display.plots import plot_experiment
from fracopt._errors import one_of
from fracopt._plugins.choice import configured, named
from fracopt.cli import _options as options
from fracopt.cli._agreement import agree
from fracopt.cli._executors import executor_for
from fracopt.cli._json import print_json
from fracopt.cli._printing import print_table, say
from fracopt.cli._targets import check_targets, write_csv

_NEWTON: dict[str, dict[str, Any]] = {
    f"newton {q0}": {"strategy": "newton", "q0": q0} for q0 in (0.5, 1, 1.5, 2)
}
_PARAMETRIC = ["dinkelbach", "bisection", "modified-bisection"]
_BIOBJECTIVE = ["weighted-sum", "modified-weighted-sum"]
_STUDIES = {
    ("2.1", "2.2"): ("LP", list(_NEWTON)),
    ("2.3", "2.4"): ("LP", ["charnes-cooper", *_PARAMETRIC]),
    ("3.3", "3.4"): ("LP", _BIOBJECTIVE),
    ("4.1", "4.2"): ("0-1 knapsack", _PARAMETRIC + _BIOBJECTIVE),
    ("4.3", "4.4"): ("relaxed knapsack", _PARAMETRIC + _BIOBJECTIVE),
}
_TABLES = {
    name: (family, methods, C)
    for names, (family, methods) in _STUDIES.items()
    for name, C in zip(names, (10, 100), strict=True)
}


@attrs.frozen
class _Case:
    table: str
    size: tuple[int, ...]
    seed: int


def _sizes(family: str, sizes: list[int] | None) -> list[tuple[int, ...]]:
    if family == "LP":
        return [(n, max(n + more, 1)) for n in sizes or (60, 80, 100) for more in (-20, 20)]
    return [(n,) for n in sizes or range(60, 161, 20)]


def _measure(settings: dict[str, Any], case: _Case) -> tuple[bool, list[tuple[float, int, int]]]:
    family, methods, C = _TABLES[case.table]
    if family == "LP":
        problem = fracopt.models.random_lp(case.size[0], case.size[1], C, case.seed)
    else:
        relaxed = family != "0-1 knapsack"
        problem = fracopt.models.random_knapsack(case.size[0], C, case.seed, relaxed=relaxed)
    # Solved first, the default also takes the cost of loading the solver out of the timings.
    to_a_proof: dict[str, Any] = settings | {"delta": None}
    standard = fracopt.solve(problem, **to_a_proof)
    results = [
        fracopt.solve(problem, **_NEWTON.get(method, {"strategy": method}), **settings)
        for method in methods
    ]
    if settings["delta"] is None:
        agreed = agree([standard, *results])
    else:  # that rule may stop short of a proof, but what is proven must hold
        agreed = all(agree([standard, attrs.evolve(r, status=standard.status)]) for r in results)
    return agreed, [(result.seconds, result.iterations, result.solves) for result in results]


def experiment(
    table: Annotated[
        list[str] | None, Option(help="A table of the thesis, such as 2.3; may be repeated.")
    ] = None,
    size: Annotated[
        list[int] | None, Option(help="The number of variables; may be repeated.", min=1)
    ] = None,
    seeds: Annotated[int, Option(help="Problems of each size.", min=1)] = 30,
    backend: options.BackendName = None,
    backend_option: options.BackendOption = None,
    delta: Annotated[
        float | None, Option(help="Also stop by the thesis's rule, for which it used 1e-4.", min=0)
    ] = None,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
    as_json: options.AsJson = False,
    output: options.Output = None,
    plot: options.Plot = None,
) -> bool:
    """Repeat the study of Duarte (2019), and check that the methods agree on every problem."""
    check_targets(None, output=output, plot=plot)
    settings = {"backend": backend, "delta": delta, **options.backend_options(backend_option)}
    chosen = None if backend is None else named("backend", backend)
    if backend_option:  # a bad one is bad input, and not a fault of each problem
        configured(chosen, fracopt.Problem([1], [1]), settings["backend_options"])
    names = list(dict.fromkeys(one_of("--table", name, _TABLES) for name in table or _TABLES))
    groups = [(name, shape) for name in names for shape in _sizes(_TABLES[name][0], size)]
    cases = [_Case(*group, seed) for group in groups for seed in range(seeds)]
    measure = functools.partial(_measure, settings)
    with executor_for(jobs, scheduler) as executor:
        outcomes = map_in_chunks(measure, cases, executor, sys.stderr.isatty())

    faults: list[str] = []
    samples: dict[tuple[str, str, str], list[tuple[float, int, int]]] = {}
    for case, outcome in zip(cases, outcomes, strict=True):
        shape = "x".join(map(str, case.size))
        if isinstance(outcome, fracopt.UnsupportedError):
            raise outcome
        if isinstance(outcome, Exception) or not outcome[0]:
            reason = outcome if isinstance(outcome, Exception) else "the methods disagree"
            faults.append(f"Table {case.table}, size {shape}, seed {case.seed}: {reason}")
            continue
        for method, sample in zip(_TABLES[case.table][1], outcome[1], strict=True):
            samples.setdefault((case.table, shape, method), []).append(sample)
    rows = [_summary(key, found) for key, found in samples.items()]
    if rows and output is not None:
        write_csv(output, list(rows[0]), (list(row.values()) for row in rows))
    if rows and plot is not None:
        save(plot_experiment(rows), plot)
    if as_json:
        print_json({"agree": not faults, "faults": faults, "rows": rows})
    else:
        _print_tables(names, rows)
        say("\n".join(faults) or f"The methods agree on all {len(cases)} problems.")
    return not faults


def _summary(key: tuple[str, ...], samples: list[tuple[float, int, int]]) -> dict[str, Any]:
    seconds, iterations, solves = zip(*samples, strict=True)
    return dict(zip(("table", "size", "method"), key, strict=True)) | {
        "seconds": statistics.fmean(seconds),
        "deviation": statistics.pstdev(seconds),
        "iterations": statistics.fmean(iterations),
        "solves": statistics.fmean(solves),
    }


def _print_tables(names: list[str], rows: list[dict[str, Any]]) -> None:
    for name in names:
        family, methods, C = _TABLES[name]
        cells: dict[str, list[str]] = {}
        for row in (row for row in rows if row["table"] == name):
            time = f"{1e3 * row['seconds']:.1f} ({1e3 * row['deviation']:.1f})"
            cells.setdefault(row["size"], []).append(f"{row['iterations']:.1f} / {time}")
        say(f"Table {name}: {family}, C = {C}. Mean iterations / milliseconds (deviation)\n")
        print_table(["size", *methods], ([shape, *line] for shape, line in cells.items()))
