"""The general case: any N and D on any set, known only through the user's own minimiser."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import attrs

from fracopt._errors import ProblemError, one_of
from fracopt._problems import arrays
from fracopt._problems.base import SENSES, RatioProblem


@attrs.frozen
class OracleProblem(RatioProblem):
    """The best numerator(x) / denominator(x), where `argmin(a, b)` minimises a·N + b·D.

    Args:
        argmin: Takes the weights a and b, and returns a minimiser x of any type, or None if the
            set is empty.
        numerator: Takes x and returns N.
        denominator: Takes x and returns D.
        sense: "min" or "max".
        weight_signs: The signs of a and b for which `argmin` is valid, each 1, -1 or None for
            either; zero counts as both. To maximise a concave N over a convex D it is (-1, 1).
            With a sign stated, D must be positive: the core cannot ask for its extremes.

    Raises:
        ProblemError: One of the first three is not a function, or an option is bad.

    Examples:
        >>> import fracopt
        >>> offers = {"small": (6, 2), "medium": (15, 4), "large": (21, 7)}
        >>> problem = fracopt.OracleProblem(
        ...     lambda a, b: min(offers, key=lambda k: a * offers[k][0] + b * offers[k][1]),
        ...     numerator=lambda k: offers[k][0],
        ...     denominator=lambda k: offers[k][1],
        ...     sense="max",
        ... )
        >>> fracopt.solve(problem).x
        'medium'
    """

    holds_user_objects = True  # so a result leaves it out, and can be pickled

    argmin: Callable[[float, float], Any]
    numerator: Callable[[Any], float]
    denominator: Callable[[Any], float]
    sense: str = attrs.field(default="min", kw_only=True)
    weight_signs: tuple[int | None, int | None] = attrs.field(default=(None, None), kw_only=True)

    def __attrs_post_init__(self) -> None:
        for name in ("argmin", "numerator", "denominator"):
            if not callable(getattr(self, name)):
                raise ProblemError(f"{name} must be a function, not {getattr(self, name)!r}.")
        one_of("sense", self.sense, SENSES)
        signs = self.weight_signs
        is_pair = isinstance(signs, tuple | list) and len(signs) == 2
        if not is_pair or any(sign not in (1, -1, None) for sign in signs):
            raise ProblemError(f"weight_signs must be a pair, each 1, -1 or None, not {signs!r}.")

    def image(self, x: Any) -> tuple[float, float]:
        return (
            arrays.number("numerator(x)", self.numerator(x)),
            arrays.number("denominator(x)", self.denominator(x)),
        )

    def denominator_range(self) -> tuple[float, float]:
        return (0.0 if any(self.weight_signs) else -math.inf), math.inf
