"""A result's point, judged by CVXPY's own evaluation of the model and none of our rewriting."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

_BROKEN = 1e-6  # of 1 plus a constraint's largest side; CVXPY does not give the terms behind those


@attrs.frozen(eq=False)
class Evaluation:
    """x is a convex result's: N, D and the list of the variables' values."""

    goal: Any
    constraints: list[Any]
    variables: list[Any]

    @contextlib.contextmanager
    def _at(self, x: Any) -> Iterator[None]:
        before = [variable.value for variable in self.variables]
        try:
            for variable, value in zip(self.variables, x[2], strict=True):
                variable.save_value(value)
            with np.errstate(all="ignore"):
                yield
        finally:
            for variable, value in zip(self.variables, before, strict=True):
                variable.save_value(value)

    def flaw(self, x: Any) -> str | None:
        if [np.shape(value) for value in x[2]] != [variable.shape for variable in self.variables]:
            return "it does not have the model's variables"
        with self._at(x):
            for variable in self.variables:
                if _is_off(variable.project(variable.value) - variable.value, [variable]):
                    return f"{variable} is outside its domain"
            for constraint in self.constraints:
                if _is_off(constraint.violation(), constraint.args):
                    return f"it breaks {constraint}"
        return None

    def value_at(self, x: Any) -> float:
        with self._at(x):
            return float(np.real(self.goal.value).item())


def _is_off(error: Any, sides: list[Any]) -> bool:
    return bool(
        np.abs(error).max() > _BROKEN * (1 + max(np.abs(side.value).max() for side in sides))
    )
