"""What a strategy for one ratio talks to, whatever the set."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable
from typing import Any

import attrs

from fracopt._errors import PluginError, UnsupportedError
from fracopt._plugins.protocols import Range, Subproblem, WeightedSum
from fracopt._problems.arrays import Floats
from fracopt._problems.base import RatioProblem
from fracopt._problems.linear import Problem
from fracopt._problems.region import Region
from fracopt._run.limits import Stop
from fracopt._sets.answer import Point

_REPEATS = 8  # of one subproblem, after which a strategy is going round in circles


@attrs.frozen(eq=False)
class Reply:
    """The answer to a subproblem.

    `point` is the minimiser, a ray if there is no minimum, or None if no point is within the
    ranges; `value` is then the minimum, −∞ or +∞. `ratio` is the point's N/D, or the best ratio
    so far where it has none. `duals` are there if the backend gave them.
    """

    point: Point | None
    value: float
    ratio: float
    duals: Floats | None = None


class Search(ABC):
    """A search for the least N/D with D positive; the core has normalised the signs.

    When a limit is reached, or nothing is left to optimise, a call ends the strategy's `run`
    instead of returning, so a strategy checks for neither.
    """

    def __init__(self, rtol: float, orientation: int) -> None:
        self._rtol, self._orientation = rtol, orientation
        self._asked = Counter[WeightedSum]()

    @property
    @abstractmethod
    def finished(self) -> bool:
        """Whether a status is proven. A strategy may still ask on."""

    @property
    @abstractmethod
    def value(self) -> float:
        """The best ratio so far, of a point or along a ray; +∞ before there is one."""

    @property
    @abstractmethod
    def bound(self) -> float:
        """The proven lower bound on the ratio; −∞ before there is one."""

    @property
    def rtol(self) -> float:
        """The relative gap at which the search is finished."""
        return self._rtol

    @property
    @abstractmethod
    def problem(self) -> RatioProblem:
        """The problem, for a strategy that reads the matrix. A `Problem` comes normalised."""

    @property
    @abstractmethod
    def start(self) -> float | None:
        """A ratio to begin from, if the user gave a `start`: its point's, in this problem."""

    def orient(self, ratio: float) -> float:
        """A ratio in the user's sense, such as an option, as a ratio of this search."""
        return self._orientation * ratio + 0.0

    @abstractmethod
    def ask(self, subproblem: Subproblem, *, setup: bool = False) -> Reply:
        """Solve a subproblem. With `setup` it does not count as a pass of the method's loop."""

    @abstractmethod
    def offer(self, x: Any, *, is_ray: bool = False, duals: Any = None) -> None:
        """Hand over a point or ray found some other way, with the row duals of N − ratio·D there.

        The core checks both against the problem and keeps only what holds.
        """

    def relax(self, subproblem: Subproblem) -> Reply | None:
        """Solve it without integrality, which gives bounds but no points. None if it cannot."""
        return None

    def estimate(self) -> float | None:
        """A guess at the best ratio by an interior point method, from which the next solve begins.

        None unless the problem is a large LP with a few long columns, where that saves time.
        """
        return None

    def minimise(self, rewritten: Problem) -> Reply:
        """Minimise another problem's numerator on the backend. It proves nothing until offered."""
        raise UnsupportedError("Only the search of a linear problem solves other problems.")

    def solve_through(
        self,
        costs: Floats,
        region: Region,
        back: Callable[[Floats, Floats | None], tuple[Any, bool, Any]],
    ) -> None:
        """Solve an LP that stands for the problem, and `offer` what `back` makes of its answer.

        `back` gets the LP's x and duals, and returns (x, is_ray, duals). This is faster than
        `minimise`: the LP is not copied, and an answer that proves the optimum is checked once.
        """
        raise UnsupportedError("Only the search of a linear problem solves other problems.")

    def solve_homogenised(self) -> None:
        """Solve a `ConicRatio` with no integers in y = t·x, which keeps every cone a cone."""
        raise UnsupportedError("Only the search of a ConicRatio has a conic form.")

    @abstractmethod
    def _end_if_nothing_is_left(self) -> None: ...

    def _accept(self, subproblem: Subproblem) -> WeightedSum:
        self._end_if_nothing_is_left()
        if not isinstance(subproblem, WeightedSum) and not isinstance(subproblem, Subproblem):
            raise PluginError(f"The strategy asked {subproblem!r}, which is not a Subproblem.")
        asked = WeightedSum(
            float(subproblem.a),
            float(subproblem.b),
            numerator_range=_pair(subproblem.numerator_range),
            denominator_range=_pair(subproblem.denominator_range),
            gap=subproblem.gap,
        )
        if not math.isfinite(asked.a) or not math.isfinite(asked.b):
            raise PluginError(f"The strategy asked for weights {asked.a} and {asked.b}.")
        if self._asked[asked] > _REPEATS:
            raise Stop("the strategy keeps asking the same subproblem")
        self._asked[asked] += 1
        return asked


def _pair(limits: Range) -> Range:
    return float(limits[0]), float(limits[1])
