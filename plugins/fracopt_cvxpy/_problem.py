"""What a convex ratio problem is. It imports no CVXPY, so that the plugin loads at once."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

import fracopt


@attrs.frozen(eq=False)
class ConvexProblem:
    """One ratio, or the worst of several, with convex and concave terms or on a convex set.

    `linear` states it with a variable for each entry of each nonlinear atom, and `lifting` ties
    those to the atoms. `solver` is a name of CVXPY's, or None for the default.
    """

    linear: fracopt.Problem | fracopt.MinimaxProblem
    lifting: Any = attrs.field(repr=False)
    solver: Any = None
    denominator_sign: str | None = attrs.field(default=None)
    names: tuple[str, ...] = attrs.field(default=(), repr=False)

    holds_user_objects = True

    @denominator_sign.validator
    def _is_one_sign(self, _: object, sign: str | None) -> None:
        if sign not in (None, "positive", "negative"):
            raise fracopt.UnsupportedError(
                f"In a convex model, denominator_sign is 'positive' or 'negative', not {sign!r}."
            )

    @property
    def sense(self) -> str:
        return self.linear.sense

    @property
    def objective_name(self) -> str:
        return self.linear.objective_name

    def variables_at(self, x: Any) -> dict[str, Any]:
        """A name that repeats gets its place after it."""
        return {
            name if self.names.index(name) == k else f"{name} ({k})": value
            if np.ndim(value)
            else np.asarray(value).item()
            for k, (name, value) in enumerate(zip(self.names, x[2], strict=True))
        }
