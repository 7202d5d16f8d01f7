"""Takes a problem with one ratio from the user's data to a solution.

The problem is presolved and split by the sign of its denominator. The strategy searches each part,
and the parts' states are merged.
"""

from __future__ import annotations

import math

from fracopt._errors import BackendError, DenominatorError, UnsupportedError
from fracopt._objectives.ratio.certifier import Certifier
from fracopt._objectives.ratio.poles import NeedsFloor, lower_floor
from fracopt._objectives.ratio.search import OracleSearch
from fracopt._objectives.ratio.state import SearchState
from fracopt._problems.arrays import Floats
from fracopt._problems.base import RatioProblem, direction_of
from fracopt._problems.linear import Problem
from fracopt._run.context import SolveContext
from fracopt._run.limits import Stop
from fracopt._run.solution import Solution
from fracopt._run.trace import Status
from fracopt._sets.linear.numerics.lattice import in_whole_steps
from fracopt._sets.linear.presolve.denominator import Sign, derive_sign
from fracopt._sets.linear.presolve.reformulation import SIDES, Reformulation
from fracopt._sets.oracle import CheckedOracle
from fracopt._tolerances import ALMOST_PROVEN

_FLOORS = 4  # the most guesses at a floor under D, each lower than the last


class RatioDriver:
    """One solve of a `RatioProblem`."""

    def __init__(self, context: SolveContext, problem: RatioProblem) -> None:
        self._context = context
        self._reformulation = Reformulation(context, problem)
        self._direction = direction_of(problem.sense)
        self._parts: list[SearchState] = []
        self._parts_to_come = 1
        self._backend = context.choose_backend(self._reformulation.problem)
        self._strategy = context.choose_strategy(self._reformulation.problem)

    def run(self) -> None:
        reformulation = self._reformulation
        reformulation.presolve()
        stated = reformulation.problem.denominator_sign
        if stated is None:
            oracle = self._open(reformulation.problem)
            try:
                sign = derive_sign(oracle)
            except DenominatorError as error:
                error.positive, error.negative = map(
                    reformulation.postsolve, (error.positive, error.negative)
                )
                raise
            self._search_part(oracle, sign)
        else:
            self._parts_to_come = len(SIDES[stated])
            for side in SIDES[stated]:
                if not any(part.is_unbounded for part in self._parts):
                    self._search_part(self._open(reformulation.on_side(side)), Sign(side))

    def _open(self, problem: RatioProblem) -> CheckedOracle:
        if problem is not self._reformulation.original:
            self._backend = self._context.choose_backend(problem)
        return CheckedOracle(self._context, problem, self._backend)

    def _search_part(self, oracle: CheckedOracle, sign: Sign) -> None:
        state = SearchState(oracle.problem, sign.side, self._context.rtol)
        self._parts.append(state)
        self._parts_to_come -= 1
        if sign.shown_by is not None:
            if not sign.on_relaxation:
                state.add_points(sign.shown_by)
            state.add_bound(sign.shown_by)
        try:
            self._search(oracle, state)
        except NeedsFloor as need:
            if need.floor is None:
                self._search_linear_model(sign.side)
            else:
                self._search_above_floor(oracle, sign.side, need.floor, need.is_guess)

    def _search_linear_model(self, side: int) -> None:
        if not self._reformulation.use_linear_model():
            raise UnsupportedError(
                "The denominator is zero at a point whose numerator is not, and the oracle "
                "keeps returning it. Leave that point out of the set."
            )
        self._parts.pop()
        self._parts_to_come += 1
        self._search_part(self._open(self._reformulation.on_side(side)), Sign(side))

    def _search_above_floor(
        self, whole: CheckedOracle, side: int, floor: float, is_guess: bool
    ) -> None:
        """What is proven above a guessed floor counts only once nothing better is found below."""
        self._parts_to_come += is_guess
        for _ in range(_FLOORS):
            self._parts[-1] = state = self._parts[-1].above(floor)
            try:
                self._search(self._open(self._reformulation.on_side(side, floor)), state)
            except NeedsFloor:
                break
            is_settled = not is_guess or state.is_unbounded
            if is_settled or (lower := lower_floor(whole, state, floor)) is None:
                self._parts_to_come -= is_guess
                return
            floor = lower
        raise Stop("the solver cannot tell the smallest denominators from zero")

    def _search(self, oracle: CheckedOracle, state: SearchState) -> None:
        certifier = Certifier(oracle, state)
        search = OracleSearch(oracle, state, certifier)
        try:
            if isinstance(oracle.problem, Problem):
                x, ray = self._context.start.vectors(len(oracle.problem.c))
                if x is not None:
                    search.offer(x)
                if ray is not None:
                    search.offer(ray, is_ray=True)
            if not search.finished or self._context.start.x is None:
                self._strategy.run(search)
            certifier.prove_if_within(max(ALMOST_PROVEN, search.rtol))
        except Stop:
            if not search.finished:
                raise
        if search.finished:
            return
        if state.was_misled:
            raise BackendError(
                f"The backend {self._backend.name!r} gave a bound that a later point disproved."
            )
        raise Stop(f"the strategy {self._strategy.name!r} ended before it had a proof")

    def _leading_part(self) -> SearchState | None:
        """The part with the best value; in a tie, one whose value a point reaches."""
        parts = [part for part in self._parts if part.incumbent is not None]
        return min(parts, key=lambda part: part.value + part.tie_margin, default=None)

    def _bound(self) -> float:
        return -math.inf if self._parts_to_come else min(part.bound for part in self._parts)

    def bounds(self) -> tuple[float, float]:
        part = self._leading_part()
        value = math.nan if part is None else part.value
        return self._direction * value + 0.0, self._direction * self._bound() + 0.0

    def _status(self, part: SearchState | None) -> Status:
        if part is not None and part.is_unbounded:
            return Status.UNBOUNDED
        if self._parts_to_come or any(other.status is None for other in self._parts):
            return Status.LIMIT
        return (part and part.status) or Status.INFEASIBLE

    def solution(self) -> Solution:
        part, bound = self._leading_part(), self._bound()
        status = self._status(part)
        if part is None or part.incumbent is None:
            return Solution(status, bound=self._direction * bound, cause=self._why_empty())
        x = self._reformulation.postsolve(part.incumbent.x)
        numerator, denominator = self._reformulation.original.image(x)
        if status is Status.OPTIMAL and part.incumbent.numerator == 0:
            numerator = 0.0  # not what rounding left of it, which could be beyond the bound
        value, ray = numerator / denominator + 0.0, None
        if status is Status.UNBOUNDED:
            value, ray = -self._direction * math.inf, part.escape
        elif status is Status.NOT_ATTAINED:
            value, ray = self._direction * part.value + 0.0, part.ray
        pole = part.pole if status is Status.UNBOUNDED and ray is None else None
        return Solution(
            status,
            value=value,
            x=x,
            numerator=numerator,
            denominator=denominator,
            bound=self._direction * min(bound, self._direction * value) + 0.0,
            ray=None if ray is None else self._whole(ray.x),
            duals=self._duals(part) if status is Status.OPTIMAL else None,
            pole=None if pole is None else self._reformulation.postsolve(pole.x),
        )

    def _why_empty(self) -> str:
        sign = self._reformulation.original.denominator_sign
        counts = f" with a {sign} denominator" if sign in ("positive", "negative") else ""
        if any(part.saw_a_zero for part in self._parts):
            never = f"never {sign}" if counts else "zero at all of them"
            return (
                f"Some points meet the constraints, but the denominator is {never}, so none counts."
            )
        if isinstance(self._reformulation.original, Problem) and any(
            part.saw_a_relaxed_point for part in self._parts
        ):
            return f"No whole point meets the constraints{counts}, though fractional ones do."
        return f"No point meets the constraints{counts}." if counts else ""

    def _whole(self, ray: Floats) -> Floats:
        problem = self._reformulation.problem
        assert isinstance(problem, Problem)
        return in_whole_steps(ray, problem.region.integrality)

    def _duals(self, part: SearchState) -> Floats | None:
        problem, linearised = self._reformulation.original, self._reformulation.linearised
        proof, point = part.dual_bound.proof, part.incumbent
        if not isinstance(problem, Problem) or problem.region.is_integer:
            return None
        if linearised is None or proof is None or proof.duals is None or point is None:
            return None
        duals = self._direction * proof.duals / (proof.a * point.denominator)
        return linearised.user_duals(duals, point.x)
