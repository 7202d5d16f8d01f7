"""Challenges a sum's bound by methods that share no search with ours."""

from __future__ import annotations

import contextlib
import math
from typing import Any, NamedTuple

import attrs
import numpy as np

from fracopt._analysis.verify.claims import check_claims
from fracopt._analysis.verify.comparison import compare
from fracopt._errors import VerificationError
from fracopt._plugins.protocols import Answer, Outcome
from fracopt._plugins.registry import registry
from fracopt._problems.base import direction_of
from fracopt._problems.log_ratio import LogRatioProblem
from fracopt._problems.sum import SumProblem
from fracopt._result import Result
from fracopt._run.context import SolveContext
from fracopt._run.limits import Limits, Stop
from fracopt._run.trace import Status
from fracopt._sets.linear.presolve.normalise import normalise
from fracopt._sets.linear.presolve.region import presolve_region
from fracopt._tolerances import FEASIBLE, GLOBAL_SOLVER_ERROR, ROUNDING

_MOST_NUMBERS = 2**23  # held at once to list a box's points
# The least time lets a challenger start a process, and answer twice.
_LEAST_SECONDS, _TIMES_THE_SOLVE, _MOST_SECONDS = 5.0, 30, 60.0

Sum = SumProblem | LogRatioProblem


class Opinion(NamedTuple):
    source: str
    answer: Answer


def independent_confirmation(problem: Sum, result: Result, seconds: float) -> str | None:
    """Who has confirmed the bound, if anything has. Raises if a point beats it."""
    bound = direction_of(problem.sense) * result.bound
    if bound == -math.inf:
        return None
    size = 0.0 if result.x is None else problem.size_at(result.x)
    level = bound - GLOBAL_SOLVER_ERROR * (abs(bound) or size) if bound < math.inf else bound
    seconds = min(seconds, _MOST_SECONDS, _LEAST_SECONDS + _TIMES_THE_SOLVE * result.seconds)
    limits = Limits(time_limit=seconds)
    with contextlib.suppress(Stop), SolveContext(limits, tightens=False) as context:
        least = _to_minimise(context, problem)
        opinion = _by_listing(least) or _challenge(least, level, context.time_left())
        if opinion is None:
            return None
        source, answer = opinion
        if answer.x is not None:
            is_feasible = _compare_point(problem, result, opinion)
            return source if is_feasible and answer.outcome is Outcome.SOLVED else None
        if answer.outcome is not Outcome.INFEASIBLE:
            return None
        if result.x is None or _finds_a_known_point(problem, result, least, context.time_left()):
            return source
    return None


def _challenge(least: Sum, level: float, seconds: float) -> Opinion | None:
    reply = registry().manager.hook.fracopt_challenge(
        problem=least, level=level, time_limit=seconds
    )
    return None if reply is None else Opinion(*reply)


def _compare_point(problem: Sum, result: Result, opinion: Opinion) -> bool:
    """Whether the opinion's point counts. Raises if it beats the result's bound."""
    found = _as_result(problem, result, opinion.answer.x, FEASIBLE)
    if found is not None:
        status = Status.INFEASIBLE if result.status == Status.INFEASIBLE else Status.OPTIMAL
        claim = attrs.evolve(result, status=status)
        compare(problem, claim, found, f"A challenge by {opinion.source}")
    return found is not None


def _finds_a_known_point(problem: Sum, result: Result, least: Sum, seconds: float) -> bool:
    """Whether the challenger finds a point when the level is just above the result's own point.

    One that does not would have missed a better point too, so its "there is none" says nothing.
    """
    direction = direction_of(problem.sense)
    known = direction * problem.value_at(result.x)
    margin = GLOBAL_SOLVER_ERROR * max(abs(known), problem.size_at(result.x)) or GLOBAL_SOLVER_ERROR
    opinion = _challenge(least, known + margin, seconds)
    if opinion is None or opinion.answer.x is None:
        return False
    _compare_point(problem, result, opinion)
    found = _as_result(problem, result, opinion.answer.x, GLOBAL_SOLVER_ERROR)
    return found is not None and direction * found.value <= known + 2 * margin


def _to_minimise(context: SolveContext, problem: Sum) -> Sum:
    if isinstance(problem, SumProblem):
        return normalise(context, problem)
    region, weights = presolve_region(context, problem).region, problem.weights
    changes: dict[str, Any] = {"region": region, "row_names": None, "sense": "min"}
    return attrs.evolve(problem, weights=direction_of(problem.sense) * weights, **changes)


def _as_result(problem: Sum, like: Result, offered: Any, tolerance: float) -> Result | None:
    """With this point, if it counts and breaks no row by more than the tolerance."""
    region = problem.region
    x = np.where(region.integrality, np.round(offered), offered).clip(region.lower, region.upper)
    found = attrs.evolve(like, status=Status.OPTIMAL, x=x, value=problem.value_at(x), ray=None)
    try:
        return found if check_claims(problem, found)[1] <= tolerance else None
    except VerificationError:
        return None


def _by_listing(problem: Sum) -> Opinion | None:
    """The best of all the points, if every variable is whole and they are few enough."""
    region, source = problem.region, "listing every point"
    lower, counts = np.ceil(region.lower), np.floor(region.upper) - np.ceil(region.lower) + 1
    width = len(counts) + len(region.row_lower) + 2 * len(problem.beta)
    are_many = np.log2(counts.clip(1)).sum() > math.log2(_MOST_NUMBERS / width)
    if are_many or not region.integrality.all():
        return None
    codes, points = np.arange(int(counts.clip(0).prod())), []
    for low, count in zip(lower, counts.clip(1).astype(int), strict=True):
        codes, digits = np.divmod(codes, count)
        points.append(low + digits)
    x = np.array(points)
    activity, slack = region.A @ x, ROUNDING * (abs(region.A) @ abs(x))
    counted = (activity >= region.row_lower[:, None] - slack) & (
        activity <= region.row_upper[:, None] + slack
    )
    parts, positive = [], []
    for rows, constants in (problem.C, problem.alpha[:, None]), (problem.D, problem.beta[:, None]):
        parts.append(rows @ x + constants)
        positive.append((parts[-1] > ROUNDING * (abs(rows) @ abs(x) + abs(constants))).all(axis=0))
    is_log = isinstance(problem, LogRatioProblem)
    kept = np.flatnonzero(counted.all(axis=0) & positive[1] & (positive[0] | (not is_log)))
    if not len(kept):
        return Opinion(source, Answer.infeasible())
    ratios = parts[0][:, kept] / parts[1][:, kept]
    values = (
        problem.weights @ np.log(ratios)
        if isinstance(problem, LogRatioProblem)
        else ratios.sum(axis=0)
    )
    return Opinion(source, Answer.solved(x[:, kept[values.argmin()]]))
