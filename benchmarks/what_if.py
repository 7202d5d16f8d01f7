"""Solves that follow a small change, each begun from the last, against the baseline from cold."""

from statistics import geometric_mean

import numpy as np

import fracopt
from benchmarks.cases import Case, netlib
from benchmarks.harness import Options, agrees, print_table, reference, require, timed

_CHANGES, _MODELS, _MOVE = 10, 10, 0.02
_MID_SIZE = range(3_000, 15_000)  # entries


def _moved(case: Case, random: np.random.Generator) -> dict[str, np.ndarray]:
    factors = 1 + _MOVE * random.uniform(-1, 1, len(case.model["row_lower"]))
    return {side: case.model[side] * factors for side in ("row_lower", "row_upper")}


def _compare(case: Case, seed: int) -> list[object]:
    random, problem = np.random.default_rng(seed), reference().models.to_problem(case.model)
    changes = [_moved(case, random) for _ in range(_CHANGES)]
    first = fracopt.solve(problem)

    def ours() -> list[fracopt.Result]:
        results = [first]
        for change in changes:
            results.append(fracopt.solve(problem.replace(**change), start=results[-1]))
        return results[1:]

    seconds, results = timed(ours)
    by_hand, values = timed(
        lambda: [reference().baselines.charnes_cooper(case.model | change) for change in changes]
    )
    for change, result, value in zip(changes, results, values, strict=True):
        if not agrees(result.value, value):  # the baseline is sometimes the wrong one
            cold = fracopt.solve(problem.replace(**change), "dinkelbach", "scipy")
            is_empty = result.status == "infeasible"
            require(
                cold.status == result.status and (is_empty or agrees(result.value, cold.value)),
                case.name,
            )
    return [case.name, sum(result.x is not None for result in results), by_hand / seconds]


def run(options: Options) -> None:
    cases = [
        case for case in netlib(Options(False, options.seed)) if case.model["A"].nnz in _MID_SIZE
    ]
    cases = cases[:: max(len(cases) // _MODELS, 1)][: 2 if options.quick else _MODELS]
    rows = [_compare(case, options.seed or 0) for case in cases]
    mean = ["geometric mean", "", geometric_mean(row[-1] for row in rows)]
    print_table("Ten what-if solves", ["model", "feasible", "speed-up"], [*rows, mean])
