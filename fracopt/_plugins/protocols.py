"""The contracts between the core, backends and strategies."""

from __future__ import annotations

import enum
import math
from collections.abc import Iterable
from typing import Any, Protocol, TypeAlias, runtime_checkable

import attrs

Range: TypeAlias = tuple[float, float]
ANYWHERE: Range = (-math.inf, math.inf)


@runtime_checkable
class Subproblem(Protocol):
    """Minimise a·N + b·D, constants included. The weights may have any sign, or be zero."""

    @property
    def a(self) -> float:
        """The weight on the numerator."""

    @property
    def b(self) -> float:
        """The weight on the denominator."""

    @property
    def numerator_range(self) -> Range:
        """Where N must lie. Only an oracle with `takes_ranges` is sent a finite one."""

    @property
    def denominator_range(self) -> Range:
        """Where D must lie, likewise."""

    @property
    def gap(self) -> float:
        """The absolute distance between point and bound that is good enough."""

    @property
    def time_limit(self) -> float:
        """The seconds left; infinite if there is no limit."""

    @property
    def start(self) -> Any:
        """A feasible point to start from, or None."""

    @property
    def careful(self) -> bool:
        """Whether to solve from cold with tight tolerances, as after a rejected answer."""


@attrs.frozen
class WeightedSum:
    """The `Subproblem` a·N + b·D. A strategy gives weights and ranges; the core adds the rest.

    `target` is a hint for a long integer solve. A point at or below it would move q far enough to
    be worth a new subproblem, so the backend may return that point, with its bound, unfinished.
    Until its bound is above the target, looking for points is worth more than the proof.
    """

    a: float
    b: float
    numerator_range: Range = attrs.field(default=ANYWHERE, kw_only=True)
    denominator_range: Range = attrs.field(default=ANYWHERE, kw_only=True)
    gap: float = attrs.field(default=0.0, kw_only=True)
    time_limit: float = attrs.field(default=math.inf, kw_only=True)
    start: Any = attrs.field(default=None, kw_only=True, eq=False, repr=False)
    careful: bool = attrs.field(default=False, kw_only=True)
    target: float = attrs.field(default=-math.inf, kw_only=True, eq=False)


def Parametric(q: float, *, gap: float = 0.0) -> WeightedSum:
    """The `Subproblem` N − q·D, whose minimum is F(q)."""
    return WeightedSum(1.0, -q, gap=gap)


def ranges_of(subproblem: Subproblem) -> tuple[Range, Range]:
    return subproblem.numerator_range, subproblem.denominator_range


def has_ranges(subproblem: Subproblem) -> bool:
    return ranges_of(subproblem) != (ANYWHERE, ANYWHERE)


def without_ranges(subproblem: Subproblem) -> WeightedSum:
    return WeightedSum(subproblem.a, subproblem.b, gap=subproblem.gap, careful=subproblem.careful)


def with_signs(subproblem: WeightedSum, top: int, bottom: int) -> WeightedSum:
    """The same subproblem for top·N and bottom·D."""
    if top == bottom == 1:
        return subproblem

    def times(sign: int, limits: Range) -> Range:
        return limits if sign > 0 else (-limits[1], -limits[0])

    return attrs.evolve(
        subproblem,
        a=top * subproblem.a + 0.0,
        b=bottom * subproblem.b + 0.0,
        numerator_range=times(top, subproblem.numerator_range),
        denominator_range=times(bottom, subproblem.denominator_range),
    )


class Outcome(enum.StrEnum):
    """How one solve ended."""

    SOLVED = "solved"
    UNBOUNDED = "unbounded"
    INFEASIBLE = "infeasible"
    STOPPED = "stopped"
    INTERRUPTED = "interrupted"
    FAILED = "failed"


@attrs.frozen(eq=False)
class Answer:
    """An oracle's answer. Build one with the class methods; to fail, raise any exception."""

    outcome: Outcome
    x: Any = None
    bound: float | None = None
    ray: Any = None
    duals: Any = None
    others: tuple[Any, ...] = ()

    @classmethod
    def solved(
        cls, x: Any, bound: float | None = None, *, duals: Any = None, others: Iterable[Any] = ()
    ) -> Answer:
        """A best point, and a bound on the minimum unless the point is exactly optimal.

        `duals` are the changes in the minimum for a unit change in each row's active side; the
        core proves the bound from them. `others` are further feasible points met on the way.
        """
        return cls(Outcome.SOLVED, x, bound, duals=duals, others=tuple(others))

    @classmethod
    def unbounded(cls, ray: Any = None, x: Any = None) -> Answer:
        """No minimum, or perhaps no point. The core finds the ray and a point if absent."""
        return cls(Outcome.UNBOUNDED, x, ray=ray)

    @classmethod
    def infeasible(cls, duals: Any = None) -> Answer:
        """No point. `duals` are a Farkas certificate, in the signs of `solved`, if there is one."""
        return cls(Outcome.INFEASIBLE, duals=duals)

    @classmethod
    def stopped(cls, x: Any = None, bound: float = -math.inf, *, by_user: bool = False) -> Answer:
        """Time ran out, or the user pressed Ctrl-C; with the best point and bound so far."""
        return cls(Outcome.INTERRUPTED if by_user else Outcome.STOPPED, x, bound)


@runtime_checkable
class Oracle(Protocol):
    """One region on one solver. May also have `takes_ranges`, `close`, `update` and `basis`."""

    def solve(self, subproblem: Subproblem) -> Answer:
        """Minimise the subproblem's weighted sum."""


@runtime_checkable
class Backend(Protocol):
    """Opens oracles.

    May also have `problem_types`, `general`, `solver`, `priority`, `only_when_named`, `missing`
    and `with_options`.
    """

    @property
    def name(self) -> str:
        """What users pass as `backend`."""

    def rejects(self, problem: Any) -> str | None:
        """Why it cannot take the problem, in words for the user; None if it can."""

    def open(self, problem: Any) -> Oracle:
        """An oracle for the problem's N and D. Its sense is the core's business."""


@runtime_checkable
class Strategy(Protocol):
    """Chooses subproblems. May also have `problem_types`, `priority` and `missing`.

    The fields of an attrs class or dataclass are its options.
    """

    @property
    def name(self) -> str:
        """What users pass as `strategy`."""

    def rejects(self, problem: Any) -> str | None:
        """Why it cannot take the problem, in words for the user; None if it can."""

    def run(self, search: Any) -> None:
        """Ask the search until it is finished. For one ratio it is a `Search`."""
