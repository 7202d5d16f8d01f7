"""What one solve leaves for the next to begin from."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from fracopt._errors import ProblemError
from fracopt._problems import arrays
from fracopt._problems.arrays import Floats
from fracopt._problems.base import direction_of
from fracopt._problems.changes import changed_vector
from fracopt._problems.kind import entries_of
from fracopt._problems.linear import Problem
from fracopt._problems.names import variable_names
from fracopt._problems.wrapping import Wrapping

Key = tuple[str, tuple[int, int]]  # a backend's name and the shape of a matrix


@attrs.define(eq=False)
class SolverState:
    """The bases and scalings of a solve's main problems. Only speed depends on them.

    A basis belongs to a solver's library, so a pickle or a copy leaves all this behind.
    """

    bases: dict[Key, Any] = attrs.field(factory=dict)
    scalings: dict[tuple[int, int], Any] = attrs.field(factory=dict)
    earlier: Start | None = None  # kept by a result with no point, so that a sweep stays warm

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return SolverState, ()


@attrs.frozen(eq=False)
class Start:
    """The parts of an earlier result that a new solve may use. It may be of any other problem."""

    x: Any = None
    ray: Any = None
    state: SolverState = attrs.field(factory=SolverState)
    plan: Any = None  # the user's own, until the problem is known
    problem: Any = None  # that `bound` was proven for
    bound: float = math.nan

    @classmethod
    def of(cls, result: Any) -> Start:
        state = result.solver_state or SolverState()
        own = state.earlier or cls(result.x, result.ray, state)
        return attrs.evolve(own, problem=result.problem, bound=result.bound)

    def for_problem(self, problem: Any) -> Start:
        """With a plan as a point, and without a bound that is another problem's."""
        if self.plan is not None:
            return Start(_as_a_point(self.plan, problem))
        is_resumed = math.isfinite(self.bound) and _is_the_same(self.problem, problem)
        return attrs.evolve(self, problem=None, bound=self.bound if is_resumed else math.nan)

    def with_its_bound(self, value: float, bound: float, sense: str) -> tuple[float, float]:
        """The value, and the better of two bounds. One that the value beats is not used."""
        direction = direction_of(sense)
        if (
            direction * self.bound > direction * bound
            and not direction * self.bound > direction * value
        ):
            return value, self.bound
        return value, bound

    def vectors(self, size: int) -> tuple[Floats | None, Floats | None]:
        """Its point and its ray, each if it has this many entries."""
        point, ray = (
            v if isinstance(v, np.ndarray) and v.shape == (size,) and v.dtype == float else None
            for v in (self.x, self.ray)
        )
        return point, ray


def _is_the_same(earlier: Any, problem: Any) -> bool:
    if type(earlier) is not type(problem):
        return False
    if isinstance(problem, Problem) and not all(
        map(np.array_equal, _vectors_of(earlier), _vectors_of(problem))
    ):
        return False  # as in most of a sweep, and found much sooner than by the matrices
    return earlier is problem or earlier == problem


def _vectors_of(problem: Problem) -> tuple[Floats, ...]:
    region = problem.region
    return region.row_upper, region.row_lower, problem.c, problem.d, region.lower, region.upper


def _as_a_point(plan: Any, problem: Any) -> Floats:
    """A variable that a mapping leaves out is 0, or as near to that as its bounds allow."""
    region = getattr(problem, "region", None)
    if region is None:
        return arrays.vector("start", plan).copy()
    count = problem.atoms.first if hasattr(problem, "atoms") else len(region.lower)
    if not isinstance(plan, Mapping):
        x = arrays.vector("start", plan).copy()
        if len(x) != count:
            raise ProblemError(f"start has {len(x)} entries, but there are {count} variables.")
        return x
    names = variable_names(problem.linear if isinstance(problem, Wrapping) else problem)
    arrays_by_name = {name: np.asarray(v) if np.ndim(v) else v for name, v in plan.items()}
    entries = {str(name).replace(", ", ","): v for name, v in entries_of(arrays_by_name)}
    names = [name.replace(", ", ",") for name in names]
    nearest = np.clip(0.0, region.lower, region.upper)
    return arrays.vector("start", changed_vector("start", nearest, entries, lambda: names))[
        :count
    ].copy()
