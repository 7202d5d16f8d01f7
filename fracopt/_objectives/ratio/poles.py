"""What a pole, a point with D = 0 and N < 0, means for the points that count.

If those come arbitrarily near one, the ratio is unbounded. With integers a pole can be isolated.
It would then be the minimiser of every N − q·D, so it is cut off by a floor under D.
"""

from __future__ import annotations

import math

import numpy as np
import scipy.sparse as sp

from fracopt._objectives.ratio.state import SearchState
from fracopt._plugins.protocols import WeightedSum, with_signs
from fracopt._problems.arrays import Floats
from fracopt._problems.linear import Problem, on_region
from fracopt._problems.region import Region
from fracopt._sets.answer import Point
from fracopt._sets.linear.numerics.lattice import common_step
from fracopt._sets.linear.numerics.substitution import slice_of
from fracopt._sets.linear.presolve.floor import is_zero_only_at_bounds
from fracopt._sets.linear.scaling import scale
from fracopt._sets.oracle import CheckedOracle, least_numerator
from fracopt._tolerances import DENOMINATOR_RESOLUTION

_LOWERING = 16  # the factor between one guessed floor and the next


class NeedsFloor(BaseException):
    """Search again with |D| at least `floor`. If it `is_guess`, points that count may lie below."""

    def __init__(self, floor: float | None, is_guess: bool = False) -> None:
        self.floor, self.is_guess = floor, is_guess


def settle_pole(oracle: CheckedOracle, state: SearchState) -> None:
    """Note that the pole is approached, or raise `NeedsFloor`."""
    problem = oracle.problem
    if not isinstance(problem, Problem):
        raise NeedsFloor(None)
    assert state.pole is not None
    assert state.incumbent is not None
    whole, signs = problem.region.integrality, state.signs
    varies_continuously = problem.d[~whole].any()
    approached = None if whole.any() else state.pole
    if whole.any() and varies_continuously:
        approached = _pole_approached_in_slice(oracle, signs, state.pole.x)
        approached = approached or _pole_approached_in_slice(
            oracle, signs, _slice_with_both(oracle, signs)
        )
    if approached is not None:
        state.pole, state.reaches_pole = approached, True
        return
    if is_zero_only_at_bounds(problem, signs[1]):
        raise NeedsFloor(_least(problem.d))
    if not varies_continuously and (step := common_step(problem.d)):
        raise NeedsFloor(step / 2)
    sizes = np.abs(problem.d) * scale(problem).columns
    guess = DENOMINATOR_RESOLUTION * float(sizes[~whole].max(initial=_least(sizes)))
    raise NeedsFloor(min(guess, state.incumbent.denominator / 2), is_guess=True)


def lower_floor(oracle: CheckedOracle, state: SearchState, floor: float) -> float | None:
    """A lower floor, if the incumbent lies near this one or a better point lies below it."""
    problem, (top, side) = oracle.problem, state.signs
    assert isinstance(problem, Problem)
    assert state.incumbent is not None
    if state.incumbent.denominator < 2 * floor:
        return floor / _LOWERING
    q, tolerance = state.value, state.rtol * abs(state.value)
    costs, constant = problem.objective(WeightedSum(top, (2 * tolerance - q) * side))
    region = problem.region.with_rows(costs, -np.inf, -constant)
    widest = WeightedSum(0.0, -1.0, denominator_range=(0.0, floor), careful=True)
    answer = oracle.solve_once(on_region(problem, region), with_signs(widest, top, side), "sign")
    answer.raise_if_stopped()
    point = answer.point and state.normalised(answer.point)
    if point is None or point.denominator <= 0 or point.ratio >= q - tolerance:
        return None
    return point.denominator / _LOWERING


def _least(coefficients: Floats) -> float:
    return float(np.abs(coefficients[coefficients != 0]).min(initial=math.inf))


def _pole_approached_in_slice(
    oracle: CheckedOracle, signs: tuple[int, int], x: Floats | None
) -> Point | None:
    """A pole with the integers of x, if those also allow a point with D > 0."""
    if x is None:
        return None
    assert isinstance(oracle.problem, Problem)
    fixed = on_region(oracle.problem, slice_of(oracle.problem.region, x))
    for asked in (WeightedSum(0.0, -1.0), WeightedSum(1.0, 0.0, denominator_range=(0.0, 0.0))):
        normalised = with_signs(asked, *signs)
        answer = oracle.solve_once(fixed, normalised, "sign")
        answer.raise_if_stopped()
        if (
            answer.point is None
            or (answer.ray or answer.point).weighted(normalised.a, normalised.b) >= 0
        ):
            return None
    pole, ray = answer.require_point().with_signs(*signs), answer.ray
    if ray is None or pole.numerator < 0:
        return pole
    steps = 1 + pole.numerator / abs(ray.numerator)
    return Point(-abs(ray.numerator), 0.0, pole.x + steps * ray.x)


def _slice_with_both(oracle: CheckedOracle, signs: tuple[int, int]) -> Floats | None:
    """A point whose integers allow both a pole x and a point y with D > 0, if any do.

    It maximises s ≤ min(1, −N(x), D(y)) over two copies of the region that share the integers,
    with N and D each in units of its smallest term.
    """
    assert isinstance(oracle.problem, Problem)
    problem = scale(oracle.problem).problem
    region, n = problem.region, len(problem.c)
    c, alpha = signs[0] * problem.c, signs[0] * problem.alpha
    d, beta = signs[1] * problem.d, signs[1] * problem.beta
    shared = sp.eye_array(n, format="csr")[np.flatnonzero(region.integrality)]
    zeros = np.zeros(shared.shape[0])
    A = sp.block_array(
        [
            [region.A, None, None],
            [None, region.A, None],
            [shared, -shared, None],
            [sp.csr_array(d[None]), None, None],
            [sp.csr_array(c[None]), None, [[_least(np.append(c, alpha))]]],
            [None, sp.csr_array(-d[None]), [[_least(d)]]],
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
    margin = Problem.linear(np.r_[np.zeros(2 * n), -1.0], doubled)
    best = least_numerator(oracle.context, margin, "sign").point
    return best.x[:n] if best and best.numerator < 0 else None
