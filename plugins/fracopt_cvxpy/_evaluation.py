"""A result's point, judged by CVXPY's own evaluation of the model and none of our rewriting."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from fracopt_cvxpy._variables import holding

_BROKEN = 1e-6  # of 1 plus a constraint's largest side; CVXPY does not give the terms behind those


@attrs.frozen(eq=False)
class Evaluation:
    """x is a convex result's: N, D and the list of the variables' values."""

    goal: Any
    constraints: list[Any]
    variables: list[Any]

    def flaw(self, x: Any) -> str | None:
        if [np.shape(value) for value in x[2]] != [variable.shape for variable in self.variables]:
            return "it does not have the model's variables"
        with holding(self.variables, x[2]):
            for variable in self.variables:
                if _is_off(variable.project(variable.value) - variable.value, [variable]):
                    return f"{variable} is outside its domain"
            for constraint in self.constraints:
                if _is_off(constraint.violation(), constraint.args):
                    return f"it breaks {constraint}"
        return None

    def value_at(self, x: Any) -> float:
        with holding(self.variables, x[2]):
            return float(np.real(self.goal.value).item())


def _is_off(error: Any, sides: list[Any]) -> bool:
    return bool(
        np.abs(error).max() > _BROKEN * (1 + max(np.abs(side.value).max() for side in sides))
    )
