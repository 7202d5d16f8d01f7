"""The default path, with building the problem, against what a careful user writes with SciPy."""

import csv
import itertools
import math
from collections.abc import Callable
from typing import Any

import fracopt
from benchmarks.harness import agrees, geometric_mean, print_table, reference, require, timed

Case = tuple[str, dict[str, Any], tuple[str, float]]


def _thesis_lp(n: int, rows: int, C: int, seed: int) -> Case:
    problem = fracopt.models.random_lp(n, rows, C, seed)
    parts = ("A", "row_lower", "row_upper", "lower", "upper", "integrality")
    model = {key: getattr(problem, key) for key in ("c", "d", "alpha", "beta")}
    model |= {key: getattr(problem.region, key) for key in parts}
    known = fracopt.solve(problem, "dinkelbach", "scipy")
    return f"random_lp{n, rows, C, seed}", model, (known.status, known.value)


def _compare(work: str, cases: list[Case], baseline: Callable[..., float]) -> list[object]:
    to_problem, ratios, wrong = reference().models.to_problem, [], 0
    for name, model, (status, value) in cases:
        ours, result = timed(lambda m: fracopt.solve(to_problem(m)), model)
        theirs, by_hand = timed(baseline, model)
        require(result.status == status and agrees(result.value, value), name)
        wrong += not math.isclose(by_hand, value, rel_tol=1e-6, abs_tol=1e-12)
        ratios.append(theirs / ours)
    return [work, len(cases), baseline.__name__, wrong, geometric_mean(ratios), min(ratios)]


def run(quick: bool) -> None:
    public = reference()
    shapes = itertools.product((60, 80, 100), (-20, 20), (10, 100), range(1 if quick else 5))
    cases = {"thesis": [_thesis_lp(n, n + more, C, seed) for n, more, C, seed in shapes]}
    rows = list(csv.DictReader((public.folder / "answers.csv").read_text().splitlines()))
    for row in rows[:: 7 if quick else 1]:
        model = public.models.ratio_model(
            row["family"], row["name"], int(row["seed"]), float(row["beta"])
        )
        answer = row["status"], float(row["value"])
        cases.setdefault(row["family"], []).append((row["name"], model, answer))
    print_table(
        "Speed-up over hand-written SciPy",
        ["work", "problems", "baseline", "baseline wrong", "geometric mean", "least"],
        [
            _compare("thesis-size LPs", cases["thesis"], public.baselines.charnes_cooper),
            _compare("Netlib ratios", cases["netlib"], public.baselines.charnes_cooper),
            _compare("MIPLIB ratios", cases["miplib3"], public.baselines.dinkelbach),
        ],
    )
