"""Solves a problem some of whose numbers may be residues, with them and without."""

from __future__ import annotations

import math
from typing import Any, NoReturn

import attrs
import numpy as np

from fracopt._errors import (
    BackendError,
    DenominatorError,
    ProblemError,
)
from fracopt._modelling.residues import Judgement
from fracopt._problems.base import direction_of
from fracopt._problems.linear import Problem
from fracopt._problems.ratios import Ratios
from fracopt._result import Result
from fracopt._run.context import SolveContext
from fracopt._run.trace import Status
from fracopt._sets.linear.numerics.limits import limits_of
from fracopt._solve import context_for, solve_in
from fracopt._tolerances import CANCELLED, ROUNDING, RTOL

_DOUBTS_SHOWN = 3


def solved_whatever_the_doubts(
    context: SolveContext, judgement: Judgement, options: dict[str, Any]
) -> Result:
    """If some numbers may be residues, the answer counts only if it is the same without them."""
    if not judgement.doubts:
        return solve_in(context, judgement.problem)
    as_given = _outcome(context, judgement.problem)

    seconds = max(context.limits.time_limit - context.seconds, 0.0)
    quiet: dict[str, Any] = {"time_limit": seconds, "callback": None, "progress": False}
    with context_for(**options | quiet) as other:
        without = _outcome(other, judgement.without_doubtful)
    if isinstance(as_given, BackendError) and isinstance(without, Result):
        return _as_a_mere_point(without, judgement)
    if isinstance(as_given, Result) and isinstance(without, Result):
        if not _agree(as_given, without):
            _refuse(judgement)
        if as_given.status == Status.OPTIMAL and _feels(as_given.x, judgement):
            if without.x is None or _feels(without.x, judgement):
                _refuse(judgement)
            return without
        return without if _is_the_better_reading(without, as_given, judgement) else as_given
    if isinstance(as_given, Exception) and type(as_given) is type(without):
        raise as_given
    return _refuse(judgement)


def _outcome(context: SolveContext, problem: Any) -> Result | DenominatorError | BackendError:
    try:
        return solve_in(context, problem)
    except (DenominatorError, BackendError) as error:
        return error


def _is_the_better_reading(without: Result, as_given: Result, judgement: Judgement) -> bool:
    """Whether to give the result without the doubts, of two that agree."""
    if without.status != as_given.status:
        return without.status == Status.LIMIT
    if without.value == 0:
        return True
    if not judgement.are_last_bits or without.status in (Status.LIMIT, Status.INFEASIBLE):
        return False
    if without.status != Status.OPTIMAL:  # the other's point may have only a residue for its D
        return not _feels(without.x, judgement)
    is_the_same = math.isclose(without.value, as_given.value, rel_tol=ROUNDING)
    return not is_the_same and not _feels(without.x, judgement)


def _as_a_mere_point(without: Result, judgement: Judgement) -> Result:
    """The tiny numbers defeated the backend. A point that does not feel them is still good."""
    problem, x = judgement.problem, without.x
    if without.status != Status.OPTIMAL or not isinstance(problem, Problem | Ratios):
        _refuse(judgement)
    sides = limits_of(problem.region), limits_of(judgement.without_doubtful.region)
    if problem.region.ratio_constraints or not np.array_equal(*sides) or _feels(x, judgement):
        _refuse(judgement)
    if not math.isclose(judgement.problem.value_at(x), without.value, rel_tol=without.rtol):
        _refuse(judgement)
    return attrs.evolve(
        without,
        status=Status.LIMIT,
        message=(
            f"Stopped because the backend failed on numbers such as {judgement.doubts[0]}. "
            f"The best value is {without.value:.10g}, which is optimal if they stand for zero."
        ),
        bound=-direction_of(without.sense) * math.inf,
        duals=None,
        bound_duals=None,
        problem=None if without.problem is None else problem,
    )


def _feels(x: Any, judgement: Judgement) -> bool:
    """Whether the doubtful numbers move a row at this point by more than `RTOL` of its terms."""
    if not isinstance(judgement.problem, Problem | Ratios):
        return False
    given, cleared = judgement.problem.region.A, judgement.without_doubtful.region.A
    moves, sizes = abs(given - cleared) @ abs(x), abs(cleared) @ abs(x)
    return bool(((moves > RTOL * sizes) & (sizes > 0)).any())


def _agree(one: Result, other: Result) -> bool:
    """Whether they have one status, if it is known, and neither beats the other's bound."""
    if Status.LIMIT not in (one.status, other.status) and one.status != other.status:
        return False
    direction = direction_of(one.sense)
    for found, bound in ((one, other.bound), (other, one.bound)):
        slack = 0.0
        if math.isfinite(found.value):
            size = found.problem.size_at(found.x) if hasattr(found.problem, "size_at") else 0.0
            slack = found.rtol * abs(found.value) + CANCELLED * size
        if direction * found.value < direction * bound - slack:
            return False
    return True


def _refuse(judgement: Judgement) -> NoReturn:
    shown, more = judgement.doubts[:_DOUBTS_SHOWN], len(judgement.doubts) - _DOUBTS_SHOWN
    listed = "; ".join(shown) + (f"; and {more} more" if more > 0 else "")
    raise ProblemError(
        "The answer depends on a number that may be only what rounding left of terms that "
        f"cancel: {listed}. If it stands for zero, leave those terms out. If it is meant, round "
        "it to 12 digits, or state the variable in a unit in which it is not so small."
    )
