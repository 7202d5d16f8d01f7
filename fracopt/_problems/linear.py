"""The ratio of two affine functions over a polyhedron, with or without integer variables."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable
from typing import Any, Protocol

import attrs
import numpy as np

from fracopt._errors import ProblemError, did_you_mean, habit_hint, one_of
from fracopt._problems import arrays
from fracopt._problems.arrays import Floats, same_array
from fracopt._problems.base import DENOMINATOR_SIGNS, SENSES, RatioProblem
from fracopt._problems.changes import OF_REGIONS, changed_region, changed_vector, refuse_others
from fracopt._problems.names import variable_names
from fracopt._problems.region import (
    NONNEGATIVE,
    Region,
    build_region,
    checked_region,
    coefficients,
    rounded,
    row_count,
)
from fracopt._tolerances import CANCELLED


class Weights(Protocol):
    """The part of a `Subproblem` that makes its objective."""

    @property
    def a(self) -> float: ...

    @property
    def b(self) -> float: ...


@attrs.frozen(init=False, repr=False)
class Problem(RatioProblem):
    """Minimise or maximise (c·x + alpha) / (d·x + beta) over linear rows and bounds.

    Lists, NumPy arrays, pandas objects and sparse matrices are copied, checked and matched by
    position. Points where the denominator is zero do not count.

    Args:
        c: The numerator's coefficients, one for each variable.
        d: The denominator's.
        alpha: The numerator's constant.
        beta: The denominator's.
        A_ub: With `b_ub`, the rows A_ub·x ≤ b_ub.
        b_ub: Their sides. Here and in any bound, 1e20 or more means none, unless the row's
            coefficients are above 1e-12 of it.
        A_eq: With `b_eq`, the rows A_eq·x = b_eq.
        b_eq: Their sides.
        constraints: One or several of `scipy.optimize.LinearConstraint` and `RatioConstraint`.
        bounds: A (lower, upper) pair for all variables or one for each, with None for no bound,
            or a `scipy.optimize.Bounds`. By default x ≥ 0.
        integrality: 1 where a variable must be whole; one value for all, or one for each.
        sense: "min" or "max".
        denominator_sign: Which points count if the denominator takes both signs: "positive",
            "negative" or "both". By default that is an error of `solve`.
        names: Labels for the variables.
        row_names: Labels for the rows, in the order `A_ub`, `A_eq`, `constraints`.
        region: Another problem's `region`, in place of the rows, bounds and integrality.

    Raises:
        ProblemError: The data has the wrong shape, or is not finite.

    Examples:
        Profit per hour from whole chairs and tables, with 8 hours of setting up:

        >>> import fracopt
        >>> problem = fracopt.Problem(
        ...     [30, 80], [2, 4], beta=8, A_ub=[[1, 3]], b_ub=[10], integrality=1, sense="max"
        ... )
        >>> fracopt.solve(problem).x.tolist()
        [1.0, 3.0]
    """

    c: Floats = attrs.field(eq=same_array)
    d: Floats = attrs.field(eq=same_array)
    alpha: float
    beta: float
    region: Region
    sense: str
    denominator_sign: str | None
    names: tuple[str, ...] | None
    row_names: tuple[str, ...] | None

    def __init__(
        self,
        c: Any,
        d: Any,
        *,
        alpha: float = 0.0,
        beta: float = 0.0,
        A_ub: Any = None,
        b_ub: Any = None,
        A_eq: Any = None,
        b_eq: Any = None,
        constraints: Any = (),
        bounds: Any = NONNEGATIVE,
        integrality: Any = None,
        sense: str = "min",
        denominator_sign: str | None = None,
        names: Iterable[object] | None = None,
        row_names: Iterable[object] | None = None,
        region: Region | None = None,
        **unknown: Any,
    ) -> None:
        refuse_unknown(Problem, unknown)
        arrays.require_same_order(-1, c=c, d=d, A_ub=A_ub, A_eq=A_eq, integrality=integrality)
        arrays.require_same_order(0, c=c, bounds=bounds)
        c, d = coefficients(c, d)
        region = given_or_built(
            region,
            np.maximum(abs(c), abs(d)),
            A_ub,
            b_ub,
            A_eq,
            b_eq,
            constraints,
            bounds,
            integrality,
        )
        if denominator_sign is not None:
            one_of("denominator_sign", denominator_sign, DENOMINATOR_SIGNS)
        self.__attrs_init__(
            c,
            d,
            arrays.number("alpha", alpha),
            arrays.number("beta", beta),
            region,
            one_of("sense", sense, SENSES),
            denominator_sign,
            arrays.labels("names", names, len(c)),
            arrays.labels("row_names", row_names, row_count(region)),
        )

    @classmethod
    def linear(cls, costs: Any, region: Region, constant: float = 0.0) -> Problem:
        """The LP or MILP that minimises costs·x + constant on a region, as a ratio over 1."""
        return Problem(costs, np.zeros(np.size(costs)), alpha=constant, beta=1.0, region=region)

    def __repr__(self) -> str:
        region = self.region
        return (
            f"<Problem: {self.sense} ratio, {len(self.c)} variables "
            f"({region.integrality.sum()} integer), "
            f"{row_count(region)} rows>"
        )

    def replace(self, **changes: Any) -> Problem:
        """A new problem with these parts changed, checked like any other. This one stays as it is.

        Args:
            **changes: Any of `c`, `d`, `alpha`, `beta`, `sense`, `bounds`, `integrality`, `b_ub`,
                `b_eq`, and `row_lower` and `row_upper` for the sides of all the rows. Each vector
                is given whole, or as a mapping from names or positions to the entries that change.

        Raises:
            ProblemError: A name is unknown, or the new data is bad.

        Examples:
            >>> import fracopt
            >>> plan = fracopt.Problem([3], [1], beta=2, A_ub=[[1]], b_ub=[2], row_names=["cash"])
            >>> fracopt.solve(plan.replace(b_ub={"cash": 4}, sense="max")).value
            2.0
        """
        refuse_others(self, changes, ("c", "d", "alpha", "beta", "sense", *OF_REGIONS))
        own = {word: value for word, value in changes.items() if word not in OF_REGIONS}
        for word in own.keys() & {"c", "d"}:
            old = getattr(self, word)
            own[word] = changed_vector(word, old, own[word], lambda: variable_names(self))
        return attrs.evolve(self, region=changed_region(self, changes), **own)

    def image(self, x: Any) -> tuple[float, float]:
        return float(self.c @ x) + self.alpha, float(self.d @ x) + self.beta

    def term_sizes(self, x: Any) -> tuple[float, float]:
        size = np.abs(x)
        return (
            float(np.abs(self.c) @ size) + abs(self.alpha),
            float(np.abs(self.d) @ size) + abs(self.beta),
        )

    def denominator_range(self) -> tuple[float, float]:
        used, beta = self.d.nonzero()[0], self.beta
        weights, ends = self.d[used], (self.region.lower[used], self.region.upper[used])
        at = np.where(weights > 0, ends, ends[::-1])
        totals, sizes = (at @ weights).tolist(), (np.abs(at) @ np.abs(weights)).tolist()
        low, high = (rounded(totals[k] + beta, sizes[k] + abs(beta)) for k in (0, 1))
        return low, high

    def variables_at(self, x: Any) -> dict[str, float]:
        return dict(zip(variable_names(self), x.tolist(), strict=True))

    def chosen(self, x: Any) -> list[Any]:
        return [self.names[j] if self.names else int(j) for j in np.flatnonzero(x)]

    def objective(self, subproblem: Weights) -> tuple[Floats, float]:
        """The costs and the constant of a·N + b·D, for a backend to minimise."""
        top = subproblem.a * self.c
        costs = top + subproblem.b * self.d
        # What rounding leaves of a cost that cancels could make a flat direction look like a ray.
        costs[np.abs(costs) <= CANCELLED * np.abs(top)] = 0.0
        return costs, subproblem.a * self.alpha + subproblem.b * self.beta


def unchecked_problem(
    c: Floats,
    d: Floats,
    alpha: float,
    beta: float,
    region: Region,
    sense: str = "min",
    denominator_sign: str | None = None,
) -> Problem:
    """From parts that the core made itself. Checking and copying them would slow small solves."""
    problem = Problem.__new__(Problem)
    problem.__attrs_init__(c, d, alpha, beta, region, sense, denominator_sign, None, None)
    return problem


def linear_program(costs: Floats, region: Region) -> Problem:
    """`Problem.linear` for parts that the core made itself."""
    return unchecked_problem(costs, np.zeros(len(costs)), 0.0, 1.0, region)


def on_region(problem: Problem, region: Region) -> Problem:
    """The same ratio and sense over another region, without the names."""
    ratio = problem.c, problem.d, problem.alpha, problem.beta
    return unchecked_problem(*ratio, region, problem.sense, problem.denominator_sign)


def on_ranges(problem: Problem, *ranges: tuple[float, float]) -> Problem:
    """The problem with a range on N and one on D as rows."""
    region, ratio = problem.region, ((problem.c, problem.alpha), (problem.d, problem.beta))
    for (row, constant), (low, high) in zip(ratio, ranges, strict=True):
        if low > -np.inf or high < np.inf:
            region = region.with_rows(row, low - constant, high - constant)
    return on_region(problem, region)


def given_or_built(region: Region | None, costs: Floats, *parts: Any) -> Region:
    """The region passed whole, or the one that `build_region` makes of the parts."""
    n = len(costs)
    if region is None:
        return build_region(costs, *parts)
    if not isinstance(region, Region) or np.size(region.lower) != n:
        raise ProblemError(f"region must be a fracopt.Region of {n} variables.")
    absent = [
        part is None or part is NONNEGATIVE or (isinstance(part, tuple) and not part)
        for part in parts
    ]
    if not all(absent):
        raise ProblemError("Give either region or the rows, bounds and integrality, not both.")
    return checked_region(region, costs)


def refuse_unknown(function: Callable[..., Any], unknown: dict[str, Any]) -> None:
    """Refuse keywords that the function does not have, and offer the one that was meant."""
    for word in unknown:
        known = inspect.signature(function).parameters.values()
        names = [p.name for p in known if p.kind is not p.VAR_KEYWORD]
        hint = habit_hint(word, names) or did_you_mean(word, names)
        raise ProblemError(f"{function.__name__} has no argument {word!r}.{hint}")
