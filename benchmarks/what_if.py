"""Solves that follow a small change, each begun from the last, against the baseline from cold."""

from statistics import geometric_mean

import numpy as np

import fracopt
from benchmarks import baselines
from benchmarks.cases import Case, confirm, families, to_problem
from benchmarks.harness import Options, print_table, timed

_CHANGES, _MODELS, _MOVE = 10, 10, 0.02
_MID_SIZE = range(3_000, 15_000)  # entries


def _compare(case: Case, seed: int) -> tuple[float, int]:
    """The speed-up, and how many of the changes leave the model feasible."""
    model, problem = case.model, to_problem(case.model)
    moves = np.random.default_rng(seed).uniform(-_MOVE, _MOVE, (_CHANGES, len(model["row_lower"])))
    changes = [{k: model[k] * (1 + move) for k in ("row_lower", "row_upper")} for move in moves]
    first = fracopt.solve(problem)

    def ours() -> list[fracopt.Result]:
        results = [first]
        for change in changes:
            results.append(fracopt.solve(problem.replace(**change), start=results[-1]))
        return results[1:]

    seconds, results = timed(ours)
    by_hand, values = timed(lambda: [baselines.charnes_cooper(model | new) for new in changes])
    for result, value in zip(results, values, strict=True):
        confirm(case.name, result.problem, result, value)
    return by_hand / seconds, sum(result.x is not None for result in results)


def run(options: Options) -> None:
    rows: list[list[object]] = []
    for work, cases in families(options):
        cases = [c for c in cases if not c.is_integer and c.model["A"].nnz in _MID_SIZE]
        cases = cases[:: max(len(cases) // _MODELS, 1)][:_MODELS]
        if cases:
            ratios, feasible = zip(*(_compare(c, options.seed or 0) for c in cases), strict=True)
            rows.append([work, len(cases), sum(feasible), geometric_mean(ratios), min(ratios)])
    header = ["work", "models", "feasible changes", "geometric mean", "least"]
    print_table("Speed-up of ten what-if solves", header, rows)
