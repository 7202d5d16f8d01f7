"""Checks what a result says of its own status, point and ray."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from fracopt._analysis.verify.exact import as_vector, check_in_region, require, require_equal
from fracopt._problems.arrays import Floats
from fracopt._problems.base import RatioProblem, direction_of
from fracopt._problems.conic import ConicProblem
from fracopt._problems.linear import Problem
from fracopt._problems.log_ratio import LogRatioProblem
from fracopt._problems.ratios import Ratios, stated_sides
from fracopt._problems.sum import SumProblem
from fracopt._problems.wrapping import Wrapping
from fracopt._result import Result
from fracopt._run.trace import Status
from fracopt._sets.conic.points import flaw_in_the_set
from fracopt._sets.linear.numerics.substitution import exact_sum
from fracopt._tolerances import CONTRADICTION, ROUNDING, TIE


class Image(NamedTuple):
    """One ratio's exact N and D, and the sums of the magnitudes of their terms."""

    top: Fraction
    top_size: float
    bottom: Fraction
    bottom_size: float

    @property
    def ratio(self) -> Fraction:
        return self.top / self.bottom

    @property
    def ratio_size(self) -> float:
        return (self.top_size + abs(self.ratio) * self.bottom_size) / abs(self.bottom)


def check_fields(problem: Any, result: Result) -> None:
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
        finest = ROUNDING if isinstance(problem, RatioProblem) else TIE
        require(
            result.gap <= max(result.rtol, finest) * (1 + TIE),
            f"The bound {bound} is not within rtol={result.rtol} of the value {value}.",
        )


def check_claims(problem: Any, result: Result) -> tuple[Fraction, float]:
    """Returns the exact objective at the result's point, and its worst excess over a row."""
    excess = 0.0
    if isinstance(problem, Problem | Ratios):
        excess = _check_point(problem, result.x)
    else:
        flaw = problem.flaw(result.x)
        require(flaw is None, f"The point is not feasible: {flaw}.")
    images = _images(problem, result.x)
    sides = np.ones(len(images)) if isinstance(problem, LogRatioProblem) else stated_sides(problem)
    for (_, _, bottom, size), side in zip(images, map(int, sides), strict=True):
        require(
            abs(bottom) > math.ulp(size) and side * bottom >= 0,
            f"The point does not count: its denominator is {float(bottom)!r}.",
        )
    value, size = _objective(problem, [(each.ratio, each.ratio_size) for each in images])
    if not isinstance(problem, Ratios):
        require_equal("numerator", result.numerator, images[0].top, images[0].top_size)
        require_equal("denominator", result.denominator, images[0].bottom, images[0].bottom_size)
    if result.status in (Status.OPTIMAL, Status.LIMIT):
        require_equal("value", result.value, value, size)
    elif isinstance(problem, LogRatioProblem):
        pass  # only solving again confirms that it has no optimum
    elif result.ray is not None or (result.status == Status.NOT_ATTAINED and len(images) == 1):
        _check_ray(problem, result, images)
    return value, excess


def check_by_protocol(kind: Any, result: Result) -> dict[str, bool]:
    """For another kind of problem, by its own `ProblemKind` members. Says what could be checked."""
    if isinstance(kind, ConicProblem):
        flaw = flaw_in_the_set(kind, as_vector("point", result.x, kind.atoms.first))
        require(flaw is None, f"The point is not feasible: {flaw}.")
    elif isinstance(kind, Wrapping):
        _check_point(kind.linear, result.x)
    if has_flaw := hasattr(kind, "flaw"):
        require((flaw := kind.flaw(result.x)) is None, f"The point is not feasible: {flaw}.")
    if has_value := hasattr(kind, "value_at") and result.status in (Status.OPTIMAL, Status.LIMIT):
        value = kind.value_at(result.x)
        rounding = ROUNDING * size_of_value(kind, result.x)
        slack = CONTRADICTION * (abs(result.value) or 1.0) + rounding
        require(
            abs(result.value - value) <= slack,
            f"The value is given as {result.value!r}, but the model gives {value!r}.",
        )
    return {"that the point is feasible": has_flaw, "the value at the point": has_value}


def size_of_value(problem: Any, x: Any) -> float:
    """The size of the terms behind the objective at x, which its rounding scales with."""
    if not isinstance(problem, RatioProblem | Ratios):
        return float(problem.size_at(x)) if hasattr(problem, "size_at") else 0.0
    return _objective(problem, [(each.ratio, each.ratio_size) for each in _images(problem, x)])[1]


def _images(problem: Any, x: Any, *, is_ray: bool = False) -> list[Image]:
    if isinstance(problem, Problem):
        rows = [(problem.c, problem.alpha, problem.d, problem.beta)]
    elif isinstance(problem, Ratios):
        rows = [
            *zip(problem.C.toarray(), problem.alpha, problem.D.toarray(), problem.beta, strict=True)
        ]
    else:
        top, bottom = map(Fraction, problem.image(x))
        sizes = problem.term_sizes(x)
        return [
            Image(top, max(sizes[0], float(abs(top))), bottom, max(sizes[1], float(abs(bottom))))
        ]
    x, weight = np.asarray(x, dtype=float), 0.0 if is_ray else 1.0
    return [
        Image(*exact_sum(c, x, weight * alpha), *exact_sum(d, x, weight * beta))
        for c, alpha, d, beta in rows
    ]


def _objective(problem: Any, ratios: list[tuple[Any, float]]) -> tuple[Any, float]:
    """The sum or the worst of the ratios, with the size of its terms."""
    if isinstance(problem, LogRatioProblem):
        require(
            all(ratio > 0 for ratio, _ in ratios),
            "The point does not count: a ratio is not positive.",
        )
        terms = [
            (w * math.log(r), abs(w) * size / r)
            for w, (r, size) in zip(problem.weights.tolist(), ratios, strict=True)
        ]
        total = math.fsum(term for term, _ in terms)
        return Fraction(total) if math.isfinite(total) else total, sum(abs(t) + s for t, s in terms)
    if isinstance(problem, SumProblem):
        return sum(ratio for ratio, _ in ratios), sum(size for _, size in ratios)
    return max(ratios, key=lambda each: direction_of(problem.sense) * each[0])


def _check_point(problem: Problem | Ratios, x: Any) -> float:
    size = len(problem.region.lower)
    point, domain = as_vector("point", x, size), problem.region.domain
    if domain is not None:
        is_zero = domain.zeros_at(point)
        place = domain.places[is_zero.argmax()]
        require(not is_zero.any(), f"The point does not count: {place} has no value there.")
    return check_in_region(_as_one_problem(problem), point)


def _as_one_problem(problem: Problem | Ratios) -> Problem:
    """The region and its names, with a ratio that gives the variables their units."""
    if isinstance(problem, Problem):
        return problem
    c, d = (abs(rows).sum(axis=0) for rows in (problem.C, problem.D))
    return Problem(c, d, region=problem.region, names=problem.names, row_names=problem.row_names)


def _check_ray(problem: Any, result: Result, at_point: list[Image]) -> None:
    require(isinstance(problem, Problem | Ratios), "Only a linear problem can have a ray.")
    ray: Floats = as_vector("ray", result.ray, len(problem.region.lower))
    require(ray.any(), "The ray is zero.")
    check_in_region(_as_one_problem(problem), ray, is_ray=True)
    along = _images(problem, ray, is_ray=True)
    limit, size = _objective(problem, list(map(_limit, at_point, along)))
    if result.status == Status.UNBOUNDED:
        require(limit == result.value, f"The ratio does not go to {result.value} along the ray.")
    else:
        moves = any(abs(each.bottom) > 10 * ROUNDING * each.bottom_size for each in along)
        require(moves and math.isfinite(limit), "The ratio has no limit along the ray.")
        require_equal("value", result.value, limit, size)


def _limit(start: Image, ray: Image) -> tuple[Any, float]:
    """What one ratio tends to along the ray, and the size of its terms."""
    side = 1 if start.bottom > 0 else -1
    if abs(ray.bottom) > 10 * ROUNDING * ray.bottom_size:
        require(side * ray.bottom > 0, "The ratio has no limit along the ray.")
        return ray.ratio, ray.ratio_size
    if abs(ray.top) > ROUNDING * ray.top_size:
        return math.copysign(math.inf, side * ray.top), 0.0
    return start.ratio, start.ratio_size
