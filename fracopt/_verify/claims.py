"""Checks what a result says of its own status, point and ray, for a problem with one ratio."""

from __future__ import annotations

import math
from fractions import Fraction

from fracopt._problems.base import RatioProblem, direction_of
from fracopt._problems.linear import Problem
from fracopt._result import Result
from fracopt._tolerances import ROUNDING, TIE
from fracopt._trace import Status
from fracopt._verify.exact import as_vector, check_in_region, exact_sum, require, require_equal


def check_fields(problem: RatioProblem, result: Result) -> None:
    """Whether the fields agree with the status."""
    direction = direction_of(problem.sense)
    status, value, bound = result.status, result.value, result.bound
    require(status in list(Status), f"{status!r} is not a status.")
    require(not math.isnan(bound), "The bound is NaN.")
    if result.x is None:
        require(status in (Status.INFEASIBLE, Status.LIMIT), f"The status {status} needs a point.")
        require(math.isnan(value), f"There is no point, but the value is {value}.")
        return
    require(status != Status.INFEASIBLE, "The status is infeasible, but there is a point.")
    require(direction * bound <= direction * value, f"The value {value} beats the bound {bound}.")
    if status == Status.UNBOUNDED:
        require(value == -direction * math.inf, f"The status is unbounded, but the value {value}.")
    elif status != Status.LIMIT:
        require(
            result.gap <= max(result.rtol, ROUNDING) * (1 + TIE),
            f"The bound {bound} is not within rtol={result.rtol} of the value {value}.",
        )


def check_claims(problem: RatioProblem, result: Result) -> tuple[Fraction, float]:
    """Returns the exact ratio at the result's point, and the point's worst excess over a row."""
    excess = 0.0
    if isinstance(problem, Problem):
        x = as_vector("point", result.x, len(problem.c))
        excess = check_in_region(problem, x)
        top, top_size = exact_sum(problem.c, x, problem.alpha)
        bottom, bottom_size = exact_sum(problem.d, x, problem.beta)
    else:
        flaw = problem.flaw(result.x)
        require(flaw is None, f"The point is not feasible: {flaw}.")
        top, bottom = map(Fraction, problem.image(result.x))
        top_size, bottom_size = map(
            max, problem.term_sizes(result.x), (float(abs(top)), float(abs(bottom)))
        )
    barred = {"positive": bottom < 0, "negative": bottom > 0}.get(problem.denominator_sign or "")
    require(
        abs(bottom) > ROUNDING * bottom_size and not barred,
        f"The point does not count: its denominator is {float(bottom)!r}.",
    )
    require_equal("numerator", result.numerator, top, top_size)
    require_equal("denominator", result.denominator, bottom, bottom_size)
    ratio = top / bottom
    if result.status in (Status.OPTIMAL, Status.LIMIT):
        size = (top_size + abs(ratio) * bottom_size) / abs(bottom)
        require_equal("value", result.value, ratio, size)
    elif result.status == Status.NOT_ATTAINED or result.ray is not None:
        _check_ray(problem, result, 1 if bottom > 0 else -1)
    return ratio, excess


def _check_ray(problem: RatioProblem, result: Result, side: int) -> None:
    require(isinstance(problem, Problem), "Only a linear problem can have a ray.")
    assert isinstance(problem, Problem)
    ray = as_vector("ray", result.ray, len(problem.c))
    require(ray.any(), "The ray is zero.")
    check_in_region(problem, ray, is_ray=True)
    top, top_size = exact_sum(problem.c, ray)
    bottom, bottom_size = exact_sum(problem.d, ray)
    denominator_stays = abs(bottom) <= 10 * ROUNDING * bottom_size
    if result.status == Status.UNBOUNDED:
        diverges = denominator_stays and side * top * math.copysign(1, result.value) > 0
        require(diverges, f"The ratio does not go to {result.value} along the ray.")
    else:
        require(
            side * bottom > 0 and not denominator_stays, "The ratio has no limit along the ray."
        )
        size = (top_size + abs(top / bottom) * bottom_size) / abs(bottom)
        require_equal("value", result.value, top / bottom, size)
