"""What one solve leaves for the next to begin from."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from fracopt._problems.arrays import Floats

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

    @classmethod
    def of(cls, result: Any) -> Start:
        state = result.solver_state or SolverState()
        return state.earlier or cls(result.x, result.ray, state)

    def vectors(self, size: int) -> tuple[Floats | None, Floats | None]:
        """Its point and its ray, each if it has this many entries."""
        point, ray = (
            v if isinstance(v, np.ndarray) and v.shape == (size,) and v.dtype == float else None
            for v in (self.x, self.ray)
        )
        return point, ray
