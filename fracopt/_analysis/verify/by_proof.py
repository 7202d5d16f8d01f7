"""Holds a result to the exact answer, where a proof of that comes quickly."""

from __future__ import annotations

import math
from typing import Any

import attrs
import numpy as np

from fracopt._analysis.proof.api import prove_in
from fracopt._analysis.proof.record import Proof
from fracopt._analysis.verify.comparison import compare
from fracopt._analysis.verify.exact import require
from fracopt._errors import DenominatorError, VerificationError
from fracopt._plugins.protocols import Backend
from fracopt._problems.base import direction_of
from fracopt._problems.linear import Problem
from fracopt._result import Result
from fracopt._run.context import SolveContext
from fracopt._run.limits import Limits, Stop
from fracopt._run.trace import Status
from fracopt._sets.answer import RejectedAnswer
from fracopt._sets.linear.checks.linear import LinearValidator
from fracopt._tolerances import BARELY_FEASIBLE, CONTRADICTION

_LEAST_SECONDS, _TIMES_THE_SOLVE = 2.0, 10
_MOST_LPS = 500


def quick_proof(
    problem: Problem, result: Result, backend: Backend | None, seconds: float
) -> tuple[Proof | None, int]:
    """With the number of LPs that it took."""
    seconds = min(seconds, _LEAST_SECONDS + _TIMES_THE_SOLVE * result.seconds)
    with SolveContext(Limits(time_limit=seconds, max_solves=_MOST_LPS), backend) as context:
        try:
            proof = prove_in(context, problem, result)
        except (Stop, VerificationError, DenominatorError):
            proof = None
        context.publish()
        return proof, context.solves


def is_confirmed_by(proof: Proof, problem: Problem, result: Result) -> bool:
    """False if they differ in a way that tolerances or rounded data explain. Else that raises."""
    exact = _as_result(proof, problem, result)
    try:
        compare(problem, result, exact, "The exact proof")
        if result.x is not None and math.isfinite(result.value + exact.value):
            slack = CONTRADICTION * abs(exact.value) + BARELY_FEASIBLE * problem.size_at(result.x)
            require(
                direction_of(problem.sense) * (exact.value - result.value) <= slack,
                f"The value {result.value!r} is beyond the exact optimum, {exact.value!r}.",
            )
    except VerificationError:
        if _is_beyond_doubt(proof, problem, result, exact):
            raise
        return False
    return result.status in (Status.LIMIT, proof.status)


def _as_result(proof: Proof, problem: Problem, like: Result) -> Result:
    direction = direction_of(problem.sense)
    value = bound = -direction * math.inf if proof.value is None else float(proof.value)
    x: Any = proof.x and np.array([float(entry) for entry in proof.x])
    if proof.status == Status.INFEASIBLE:
        value, bound = math.nan, direction * math.inf
    return attrs.evolve(like, status=proof.status, value=value, bound=bound, x=x)


def _is_beyond_doubt(proof: Proof, problem: Problem, claimed: Result, exact: Result) -> bool:
    """A point that holds its rows to the tolerance is no fault, nor is missing one that floating
    point cannot see. And where data such as 1/3 was rounded, only a better point settles it.
    """
    if exact.x is None:
        return False
    try:
        if not LinearValidator(_without_ratio_rows(problem)).offered_point(exact.x).denominator:
            return False
    except (RejectedAnswer, Stop):
        return False
    is_better = (
        not direction_of(problem.sense) * exact.value >= direction_of(problem.sense) * claimed.value
    )
    return (proof.status == Status.OPTIMAL and is_better) or _has_only_short_decimals(problem)


def _without_ratio_rows(problem: Problem) -> Problem:
    return attrs.evolve(
        problem, region=attrs.evolve(problem.region, ratio_constraints=()), row_names=None
    )


def _has_only_short_decimals(problem: Problem) -> bool:
    region = problem.region
    parts: list[Any] = [problem.c, problem.d, [problem.alpha, problem.beta], region.A.data]
    parts += [region.row_lower, region.row_upper, region.lower, region.upper]
    parts += [np.r_[r.c, r.d, r.alpha, r.beta, r.lb, r.ub] for _, r in region.ratio_constraints]
    return all(float(f"{number:.15g}") == number for number in np.unique(np.concatenate(parts)))
