"""What the core needs to know of any problem with one ratio."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar

import attrs

SENSES = ("min", "max")
DENOMINATOR_SIGNS = ("positive", "negative", "both")
STATED_SIDES: dict[str | None, int] = {"positive": 1, "negative": -1}


def direction_of(sense: str) -> int:
    """What to multiply a ratio by, so that less is better."""
    return 1 if sense == "min" else -1


@attrs.frozen
class LinearModel:
    """A `Problem` with the same optimum as another problem, and the way back to that one's x."""

    problem: Any
    decode: Callable[[Any], Any]


class RatioProblem(ABC):
    """A ratio N(x)/D(x) over some set. Subclass it, with a `sense` of "min" or "max"."""

    __slots__ = ()

    objective_name = "ratio"

    has_easy_weighted_sums: ClassVar[bool] = True
    """False if its own oracle finds only the sign of a·N + b·D's minimum, not the minimiser."""

    if TYPE_CHECKING:

        @property
        def sense(self) -> str: ...

    @property
    def denominator_sign(self) -> str | None:
        """Which points count if D takes both signs; None makes that an error."""
        return None

    @abstractmethod
    def image(self, x: Any) -> tuple[float, float]:
        """N(x) and D(x)."""

    def term_sizes(self, x: Any) -> tuple[float, float]:
        """The sums of the magnitudes of the terms of N(x) and D(x), which rounding scales with."""
        return 0.0, 0.0

    def value_at(self, x: Any) -> float:
        """N(x)/D(x); NaN if D is zero."""
        top, bottom = self.image(x)
        return top / bottom if bottom else math.nan

    def size_at(self, x: Any) -> float:
        """The size of the terms behind the ratio, which its rounding scales with."""
        (top, bottom), (top_size, bottom_size) = self.image(x), self.term_sizes(x)
        return (top_size + abs(top / bottom) * bottom_size) / abs(bottom) if bottom else 0.0

    def denominator_range(self) -> tuple[float, float]:
        """Bounds on D that are known without solving anything."""
        return -math.inf, math.inf

    def flaw(self, x: Any) -> str | None:
        """Why x is not in the set, or None if it is or if that cannot be told."""
        return None

    def linear_model(self) -> LinearModel | None:
        """The problem in a form that the general backends solve, if it has a compact one."""
        return None

    def chosen(self, x: Any) -> list[Any]:
        """The items that x picks, for `Result.chosen`."""
        return [index for index, amount in enumerate(x) if amount]


def least_denominator(problem: RatioProblem, side: int) -> float:
    """A bound under side·D that is known without solving anything."""
    return min(side * end for end in problem.denominator_range())
