"""Finds out which signs a denominator takes, and what it means where it is zero."""

from __future__ import annotations

import math
from collections.abc import Iterator

import attrs
import numpy as np
import scipy.sparse as sp

from fracopt._engine.checked import CheckedOracle, raise_if_stopped, require_point
from fracopt._engine.evidence import Evidence
from fracopt._engine.inspection import LinearInspector
from fracopt._engine.lattice import common_step
from fracopt._engine.observation import Observation, Point
from fracopt._errors import DenominatorError
from fracopt._plugins.protocols import Outcome, WeightedSum
from fracopt._problems.linear import Problem, on_region
from fracopt._problems.region import Region
from fracopt._tolerances import DENOMINATOR_RESOLUTION

_CHOICE = 'Say which points count with denominator_sign="positive", "negative" or "both".'


@attrs.frozen
class Sign:
    """side·D ≥ 0 everywhere. What showed it is kept, as it bounds D and may hold a point."""

    side: int
    shown_by: Observation | None = None
    on_relaxation: bool = False


class NeedsFloor(BaseException):
    """Points with D = 0 mislead the subproblems: search again with |D| at least `floor`."""

    def __init__(self, floor: float | None) -> None:
        self.floor = floor


def derive_sign(oracle: CheckedOracle, what: str | None = None) -> Sign:
    """The one sign of D: from the bounds, else the relaxation, else the problem itself.

    `what` names the denominator in the error, if it is not the objective's.
    """
    problem = oracle.problem
    low, high = problem.denominator_range()
    if low >= 0 or high <= 0:
        return Sign(1 if low >= 0 else -1)
    extremes: dict[int, Observation] = {}
    for asked in _from_cheapest(oracle):
        for side in (1, -1):
            extremes[side] = seen = asked.solve(WeightedSum(0.0, side), "sign")
            raise_if_stopped(seen)
            if seen.ray is None and (seen.point is None or side * seen.point.denominator >= 0):
                return Sign(side, seen, on_relaxation=asked is not oracle)
    positive, negative = (_point_beyond_zero(oracle, extremes[-side], side) for side in (1, -1))
    raise both_signs(positive, negative, what, choice=what is None and isinstance(problem, Problem))


def _from_cheapest(oracle: CheckedOracle) -> Iterator[CheckedOracle]:
    problem = oracle.problem
    if isinstance(problem, Problem) and problem.region.is_integer:
        yield CheckedOracle(
            oracle.run, on_region(problem, problem.region.relaxed()), in_plane=False
        )
    yield oracle


def _point_beyond_zero(oracle: CheckedOracle, extreme: Observation, side: int) -> Point:
    point = require_point(extreme)
    if side * point.denominator > 0 or extreme.ray is None:
        return point
    reach = extreme.ray.denominator
    beyond = (reach, math.inf) if side > 0 else (-math.inf, reach)
    return require_point(oracle.solve(WeightedSum(0.0, 0.0, denominator_range=beyond), "sign"))


def both_signs(
    one: Point, other: Point, what: str | None = None, *, choice: bool = False
) -> DenominatorError:
    negative, positive = sorted((one, other), key=lambda point: point.denominator)
    with np.printoptions(threshold=8, precision=6):
        message = (
            f"The denominator{f' of {what}' if what else ''} takes both signs: it is "
            f"{positive.denominator:g} at x = {positive.x} and {negative.denominator:g} at "
            f"x = {negative.x}. {_CHOICE if choice else 'Restrict the set to one sign.'}"
        )
    return DenominatorError(message, positive.x, negative.x)


def restricted(problem: Problem, side: int, floor: float) -> Problem:
    """The problem with one more row, side·D ≥ floor."""
    row = side * problem.d
    return on_region(problem, problem.region.with_rows(row, floor - side * problem.beta, np.inf))


def settle_pole(oracle: CheckedOracle, evidence: Evidence) -> None:
    """A point with D = 0 and N < 0 was met: can the points that count approach one?"""
    problem, inspector = oracle.problem, oracle.inspector
    if not isinstance(inspector, LinearInspector):
        raise NeedsFloor(None)
    assert isinstance(problem, Problem)
    whole = problem.region.integrality
    varies_continuously = problem.d[~whole].any()
    if not whole.any() or (varies_continuously and _pole_shares_a_slice(oracle, evidence.signs)):
        evidence.reaches_pole = True
        return
    step = None if varies_continuously else common_step(problem.d)
    raise NeedsFloor(step / 2 if step else DENOMINATOR_RESOLUTION * inspector.scaling.denominator)


def _pole_shares_a_slice(oracle: CheckedOracle, signs: tuple[int, int]) -> bool:
    """Whether one choice of the integers allows both a pole x and a point y with D > 0.

    It maximises s ≤ min(1, −N(x), D(y)) over two copies of the region that share the integers.
    """
    assert isinstance(oracle.inspector, LinearInspector)
    problem = oracle.inspector.for_backend
    region, n = problem.region, len(problem.c)
    c, alpha = signs[0] * problem.c, signs[0] * problem.alpha
    d, beta = signs[1] * problem.d, signs[1] * problem.beta
    shared = sp.eye_array(n, format="csr")[np.flatnonzero(region.integrality)]
    zeros, one = np.zeros(shared.shape[0]), np.ones((1, 1))
    A = sp.block_array(
        [
            [region.A, None, None],
            [None, region.A, None],
            [shared, -shared, None],
            [sp.csr_array(d[None]), None, None],
            [sp.csr_array(c[None]), None, one],
            [None, sp.csr_array(-d[None]), one],
        ],
        format="csr",
    )
    doubled = Region(
        A,
        np.r_[region.row_lower, region.row_lower, zeros, -beta, -np.inf, -np.inf],
        np.r_[region.row_upper, region.row_upper, zeros, -beta, -alpha, beta],
        np.r_[region.lower, region.lower, 0.0],
        np.r_[region.upper, region.upper, 1.0],
        np.r_[region.integrality, region.integrality, False],
    )
    margin = Problem(np.r_[np.zeros(2 * n), 1.0], np.zeros(2 * n + 1), beta=1.0, region=doubled)
    seen = CheckedOracle(oracle.run, margin, in_plane=False).solve(WeightedSum(-1.0, 0.0), "sign")
    return seen.outcome is not Outcome.INFEASIBLE and (
        require_point(seen).numerator > DENOMINATOR_RESOLUTION
    )
