"""Exact proofs: held to the kit's own answer, and as the judge of models too large for that."""

from __future__ import annotations

import math
from random import Random
from typing import Any, cast

from fracopt._analysis.proof.api import prove
from fracopt._analysis.proof.record import Proof
from fracopt._problems.base import direction_of
from fracopt._problems.linear import Problem
from fracopt._result import Result
from fracopt._run.trace import Status
from fracopt._solve import solve
from fracopt.testing._exact import ExactAnswer, exact_answer
from fracopt.testing._families import FAMILIES, draw
from fracopt.testing._judge import judge
from fracopt.testing._promises import expect
from fracopt.testing._sketch import Sketch
from fracopt.testing._stress.exercise import Exercise

_PROVEN, _LARGE = ", proven", "large, judged by proof"


def _large(seed: int) -> Sketch:
    """Up to 20 integers and 20 flows in sparse decimal rows, with switches and loose bounds."""
    model = Sketch(pick := Random(f"{_LARGE} {seed}"), minimax=False)
    counts = [model.add(0, pick.choice([1, 1, 3]), whole=True) for _ in range(pick.randint(13, 20))]
    for _ in range(pick.randint(5, 20)):
        flow, switch = model.add(0, pick.choice([9, 40, 1e9, math.inf])), pick.choice(counts)
        model.add_row({flow: 1} | model.decimals(pick.sample(counts, 2)), "<=")
        if model.anchor[switch] and pick.random() < 0.5:
            model.add_row({flow: 1, switch: -(10.0 ** pick.randint(1, 9))}, "<=", 0)
    for _ in range(pick.randint(3, 10)):
        model.add_row(model.decimals(pick.sample(model.columns, 5)), pick.choice(["<=", ">=", "="]))
    model.add_ratios()
    return model


def _answer_of(proof: Proof, problem: Problem) -> ExactAnswer:
    if proof.status == Status.UNBOUNDED:
        return ExactAnswer(proof.status, -direction_of(problem.sense) * math.inf)
    return ExactAnswer(proof.status, math.nan if proof.value is None else proof.value)


def families(seed: int) -> list[str]:
    small = [family + _PROVEN for family in FAMILIES]
    return small if seed % 3 else [*small, _LARGE]


def exercise(family: str, seed: int) -> Exercise:
    """A model with no proof in time counts as an error."""
    model = _large(seed) if family == _LARGE else draw(family.removesuffix(_PROVEN), False, seed)
    problem, proofs = cast(Problem, model.problem()), list[Proof]()

    def solve_and_prove(**options: Any) -> Result:
        result = solve(problem, **options)
        proofs.append(prove(problem, result, **options))
        return result

    def judge_both(result: Result) -> None:
        if not proofs:
            return
        proven = _answer_of(proofs[0], problem)
        if family != _LARGE:
            known = model.planted or exact_answer(problem)
            is_same = proven.status == known.status and (
                known.value != known.value or proven.value == known.value
            )
            expect(is_same, f"The proof is of {proven}, but the answer is {known}.")
        judge(problem, result, proven)

    return Exercise(solve_and_prove, judge_both)
