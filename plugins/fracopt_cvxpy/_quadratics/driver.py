"""Solves a ratio of quadratics: any strategy searches the sphere, through an exact oracle."""

from __future__ import annotations

import math
from typing import Any

import attrs
import numpy as np

import fracopt
from fracopt import Solution, Status
from fracopt_cvxpy._quadratics.frame import Frame
from fracopt_cvxpy._quadratics.problem import QuadraticRatio
from fracopt_cvxpy._quadratics.sphere import ZERO

_ROUNDING = 1e-12  # relative to the terms of a sum
_EIGENVALUE_SIZE = 2e-3  # of a matrix's unit; times `_ROUNDING` it is the error of an eigenvalue
_NEAR_A_POLE = 1e-8  # of D's unit; at a smaller D, that error would show in the ratio
_SMALL = 1e-4  # of a matrix's unit; a smaller N or D has lost some digits to it
_RESOLVED = 1e-9  # of its terms; a smaller D is mostly their rounding
_CANCELS = 1e4  # a function whose terms grow this much when multiplied out needs a nearer origin
_UNSETTLED = "floating point cannot settle this ratio of quadratics"


@attrs.define(eq=False)
class OnSphere(fracopt.RatioProblem):
    """What the strategy searches. D has the sign `side`, and `widest` is a point that counts."""

    sense: str
    frame: Any = None
    side: int = 1
    widest: Any = None
    has_blind_spots: bool = False  # points with 0/0, near which a better ratio may hide

    def image(self, z: Any) -> tuple[float, float]:
        frame = self.frame
        top, bottom = float(z @ frame.N @ z), float(z @ frame.D @ z)
        if abs(bottom) <= ZERO:
            top, bottom = top if abs(top) > ZERO else 0.0, 0.0
        return frame.units[0] * top, frame.units[1] * bottom

    def term_sizes(self, z: Any) -> tuple[float, float]:
        return _EIGENVALUE_SIZE * self.frame.units[0], _EIGENVALUE_SIZE * self.frame.units[1]

    def denominator_range(self) -> tuple[float, float]:
        return (0.0, math.inf) if self.side > 0 else (-math.inf, 0.0)

    @property
    def way(self) -> int:
        """What to multiply N by, so that less is better."""
        return self.side if self.sense == "min" else -self.side

    def weighted(self, a: float, b: float) -> Any:
        return a * self.frame.units[0] * self.frame.N + b * self.frame.units[1] * self.frame.D


@attrs.frozen
class _Oracle:
    problem: OnSphere

    def solve(self, subproblem: fracopt.Subproblem) -> fracopt.Answer:
        problem, frame = self.problem, self.problem.frame
        least = frame.cone.least(problem.weighted(subproblem.a, subproblem.b))
        top, bottom = problem.image(least.z)
        is_harmless_pole = bottom == 0 and problem.way * top >= 0
        if abs(bottom) > _NEAR_A_POLE * frame.units[1] or is_harmless_pole:
            return fracopt.Answer.solved(least.z, least.bound)
        # The ratio there is mostly rounding, so only the bound is passed on.
        start = problem.widest if subproblem.start is None else subproblem.start
        return fracopt.Answer.solved(start, least.bound)


class Eigenvalues:
    name = "eigenvalues"
    problem_types = (OnSphere,)

    def rejects(self, problem: Any) -> str | None:
        return None

    def open(self, problem: OnSphere) -> fracopt.Oracle:
        return _Oracle(problem)


def centre_of(problem: QuadraticRatio) -> Any:
    """The shortest x that meets the linear equations, if any does."""
    rows = problem.equations[problem.equations[:, :-1].any(axis=1)]
    rows = rows / abs(rows[:, :-1]).max(axis=1, keepdims=True)
    return np.linalg.lstsq(rows[:, :-1], -rows[:, -1], rcond=None)[0]


class QuadraticDriver:
    def __init__(self, context: fracopt.SolveContext, problem: QuadraticRatio) -> None:
        self._context, self._problem = context, problem
        self._direction = 1 if problem.sense == "min" else -1
        self._sphere = OnSphere(problem.sense)
        context.user_backend = context.user_backend or Eigenvalues()
        context.choose_backend(self._sphere)
        context.choose_strategy(self._sphere)
        self._search: fracopt.Driver | None = None
        self._settled: Solution | None = None

    def run(self) -> None:
        centre = centre_of(self._problem)
        if self._problem.breaks_an_equation(centre):
            return self._settle_empty("No point meets the linear equations.")
        frame = Frame(self._problem, centre)
        if frame.row_centre is not None:
            frame = Frame(self._problem, frame.row_centre)
        if (better_centre := self._run_in(frame, may_move=True)) is not None:
            self._run_in(Frame(self._problem, better_centre), may_move=False)
        if self.solution().status == Status.LIMIT:
            self._context.stop(_UNSETTLED)
        return None

    def _run_in(self, frame: Frame, *, may_move: bool) -> Any:
        """Returns another origin, if rounding may have spoilt what was found from this one."""
        self._context.time_left()
        self._search = self._settled = None
        self._sphere = sphere = OnSphere(self._problem.sense, frame)
        row = self._problem.row
        zeros: Any = [] if frame.cone.basis is None else frame.basis.T
        if row and not all(row.is_zero_at(z, frame.units[2]) for z in zeros):
            return None  # the row has terms too small for its matrix to show
        if frame.is_empty:
            return self._settle_empty("No point meets the constraints.")
        if abs(frame.D).max() <= ZERO:
            if self._is_a_zero(np.cos(np.arange(len(frame.D)))):  # any point that is not special
                self._settle_empty("The denominator is zero at every feasible point.")
            return None
        if (near_zero := self._prepare()) is not None:
            if (pole := frame.pole(*near_zero)) is not None:
                return self._settle_pole(pole)
            spots = frame.blind_spots(*near_zero)
            if spots and may_move and (x := self._as_a_better_origin(spots[0])) is not None:
                return x
            if spots and self._hides_a_pole(frame.basis @ spots[0]):
                return None
            sphere.has_blind_spots = bool(spots)
            for z in spots:
                if not self._is_a_zero(z):
                    return None if frame.is_far(z) else frame.x_of(z)
        found = self._searched()
        if not sphere.has_blind_spots and self._magnify(found):
            found = self._searched()
        return self._as_a_better_origin(found.x)

    def _as_a_better_origin(self, z: Any) -> Any:
        """Its x, if the terms of some function cancel there; and else None."""
        frame = self._sphere.frame
        if frame.is_far(z) or frame.is_scale_free:
            return None
        x = frame.x_of(z)
        forms, point = (self._problem.top, self._problem.bottom, self._problem.row), np.append(x, 1)
        cancels = any(f and f.expanded_size(point) > _CANCELS * f.size(point) for f in forms)
        return x if cancels and np.isfinite(x).all() else None

    def _searched(self) -> Solution:
        self._search = self._context.driver_for(self._sphere)
        self._search.run()
        return self._search.solution()

    def _magnify(self, found: Solution) -> bool:
        """Where the best ratio is tiny beside the others, as in a close fit, change the sphere."""
        sphere, frame = self._sphere, self._sphere.frame
        error = _ROUNDING * sphere.term_sizes(found.x)[0]
        if not 0 < abs(found.numerator) * self._context.rtol < 10 * error:
            return False
        if abs(found.value) > _SMALL * frame.units[0] / frame.units[1]:
            return False
        M = sphere.way * sphere.weighted(1.0, -found.value) / frame.units[0]
        floor = sphere.side * frame.D * abs(found.value) * frame.units[1] / frame.units[0]
        floor += 10 * ZERO * len(M) * np.eye(len(M))  # any definite matrix is valid
        if not frame.whiten(frame.with_the_row(M + floor)):
            return False
        self._search, sphere.widest = None, frame.cone.least(-sphere.side * frame.D).z
        return True

    def _hides_a_pole(self, point: Any) -> bool:
        """Whether N as typed is on the better side of zero there, though its matrix shows 0."""
        top = self._problem.top
        size = top.size(point, _SMALL * abs(point).max())
        return self._sphere.way * top.at(point) < -(_SMALL**2) * size

    def _is_a_zero(self, z: Any) -> bool:
        frame = self._sphere.frame
        return self._problem.bottom.is_zero_at(frame.basis @ z, frame.units[1])

    def _prepare(self) -> Any:
        """Finds the sign of D, and returns the arguments of `Frame.pole` if D may be zero."""
        sphere, frame = self._sphere, self._sphere.frame
        side = 1 if frame.D.trace() >= 0 else -1
        is_regular, lowest = frame.whiten(side * frame.D), None
        if not is_regular:
            if (lowest := frame.cone.least(side * frame.D)).bound < -ZERO:
                side, first, lowest = -side, lowest, frame.cone.least(-side * frame.D)
                if lowest.bound < -ZERO:
                    raise self._both_signs(*(first.z, lowest.z)[::side])
            floor = side * frame.D + (lowest.multiplier * frame.cone.G if lowest.multiplier else 0)
            is_regular = frame.whiten(floor)
        if self._problem.denominator_sign == ("negative" if side > 0 else "positive"):
            raise fracopt.UnsupportedError(
                f"The denominator is never {self._problem.denominator_sign}."
            )
        sphere.side = side
        if is_regular and lowest is None:
            return None
        sphere.widest = frame.cone.least(-side * frame.D).z
        if is_regular or lowest is None:
            return None
        if abs(sphere.widest @ frame.D @ sphere.widest) <= _NEAR_A_POLE:
            self._context.stop("the denominator is zero, or nearly so, at every feasible point")
        is_on_the_row = abs(lowest.multiplier) > _NEAR_A_POLE
        floor = floor if is_on_the_row else side * frame.D
        return sphere.way * frame.N, floor, is_on_the_row

    def _both_signs(self, positive: Any, negative: Any) -> Exception:
        if self._problem.denominator_sign is not None:
            return fracopt.UnsupportedError(
                "The denominator takes both signs. To keep one is a further inequality, with "
                "which a ratio of quadratics has no exact method here."
            )
        return fracopt.DenominatorError(
            "The denominator takes both signs. Restrict the set to one sign.",
            self._finite(positive),
            self._finite(negative),
        )

    def _finite(self, z: Any) -> Any:
        """Its x, or that of a point nearby if it is at infinity."""
        frame = self._sphere.frame
        return frame.x_of(frame.near(z, 1e-3) if frame.is_far(z) else z)

    def _settle_empty(self, cause: str) -> None:
        self._settled = Solution(Status.INFEASIBLE, self._direction * math.inf, cause=cause)

    def _settle_pole(self, z: Any) -> Any:
        """Only if the model as it was typed has it too. Otherwise it is a better origin."""
        frame = self._sphere.frame
        point, endless = frame.basis @ z, -self._direction * math.inf
        is_far = frame.is_far(z)
        is_outside = not frame.is_scale_free and self._problem.breaks_the_row(point)
        if is_outside or not self._is_a_zero(z):
            return None if is_far else frame.x_of(z)
        G = frame.cone.G
        if G is not None and frame.cone.is_equation and np.linalg.matrix_rank(G, ZERO) == 2:
            # The row is two planes, and on one of them no point may count.
            beside = [frame.cone.least(-np.outer(v, v)).z for v in z + 1e-2 * np.eye(len(z))]
            if all(abs(v @ frame.D @ v) <= ZERO for v in beside):
                return None
        found = self._at(self._finite(self._sphere.widest), endless)
        if found.x is not None:
            way = {"ray": _direction(point)} if is_far else {"pole": frame.x_of(z)}
            self._settled = attrs.evolve(found, status=Status.UNBOUNDED, value=endless, **way)
        return None

    def bounds(self) -> tuple[float, float]:
        if self._search is None:
            return math.nan, -self._direction * math.inf
        return self._search.bounds()

    def _at(self, x: Any, bound: float) -> Solution:
        problem = self._problem
        if not np.isfinite(x).all() or problem.flaw(x) or math.isnan(value := problem.value_at(x)):
            return Solution(Status.LIMIT, bound)
        z = np.append(x, 1.0)
        if abs(problem.bottom.at(z)) < _RESOLVED * problem.bottom.size(z):
            return Solution(Status.LIMIT, -self._direction * math.inf)
        if self._direction * (bound - value) > 0:
            is_rounding = abs(bound - value) <= self._slack(x)
            bound = value if is_rounding else -self._direction * math.inf
        return Solution(Status.LIMIT, bound, value, x, *problem.image(x))

    def _slack(self, x: Any) -> float:
        """The gap that is optimal. Where the value is zero to rounding, so may the bound be."""
        value, units = abs(self._problem.value_at(x)), self._sphere.frame.units
        unit = units[0] / units[1]
        size = min(self._problem.size_at(x), unit / _SMALL)  # beside 0/0 it has no limit
        is_zero = value <= _ROUNDING * (size + _ROUNDING * unit)
        noise = _ROUNDING * _EIGENVALUE_SIZE * unit
        return 2 * value + noise if is_zero else max(self._context.rtol, _ROUNDING) * value

    def solution(self) -> Solution:
        if self._settled is not None or self._search is None:
            return self._settled or Solution(Status.LIMIT, self.bounds()[1])
        inside, sphere = self._search.solution(), self._sphere
        if inside.x is None:
            return Solution(Status.LIMIT, self.bounds()[1])
        found = self._as_typed(inside)
        if found.status != Status.LIMIT or not sphere.has_blind_spots:
            return found
        is_doubtful = abs(inside.denominator) < _SMALL * sphere.frame.units[1]
        z = sphere.widest if is_doubtful else inside.x
        return self._at(self._finite(z), -self._direction * math.inf)

    def _as_typed(self, inside: Solution) -> Solution:
        """What a solution on the sphere proves of the user's problem."""
        sphere, frame = self._sphere, self._sphere.frame
        z, is_proven = inside.x, inside.status == Status.OPTIMAL
        if abs(inside.denominator) < _SMALL * frame.units[1]:  # an error e in F is e/D here
            sizes = sphere.term_sizes(z)
            error = _ROUNDING * (sizes[0] + abs(inside.value) * sizes[1]) / abs(inside.denominator)
            inside = attrs.evolve(inside, bound=inside.bound - self._direction * 2 * error)
        if is_proven and frame.is_far(z):
            M = sphere.way * sphere.weighted(1.0, -inside.value)
            z = frame.finite_tie(z, M / (frame.units[0] + abs(inside.value) * frame.units[1]))
        found = self._at(self._finite(inside.x if z is None else z), inside.bound)
        if not is_proven or found.x is None or math.isinf(found.bound):
            return found
        if z is None:
            ray, status = _direction(frame.basis @ inside.x), Status.NOT_ATTAINED
            return attrs.evolve(found, status=status, value=inside.value, ray=ray)
        gap = abs(found.value - found.bound)
        if gap > self._slack(found.x):
            return found
        is_relative = gap <= self._context.rtol * abs(found.value)
        bound = found.bound if is_relative else found.value
        return attrs.evolve(found, status=Status.OPTIMAL, bound=bound)


def _direction(point: Any) -> Any:
    """The way to a point at infinity."""
    return np.copysign(1.0, point[-1]) * point[:-1] / abs(point[:-1]).max()
