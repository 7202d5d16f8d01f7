"""The feasible region of a linear problem."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable
from typing import Any

import attrs
import numpy as np
import scipy.sparse as sp

from fracopt._errors import ProblemError, UnsupportedError
from fracopt._problems import arrays
from fracopt._problems.arrays import Flags, Floats, Matrix, same_array, same_matrix
from fracopt._problems.domain import Domain
from fracopt._problems.homogeneous import bordered, with_one_side_a_row
from fracopt._problems.stand_ins import bounds_as_meant, has_huge_entry, sides_as_meant
from fracopt._problems.stored import restore, state_of
from fracopt._tolerances import INFINITE, ROUNDING

NONNEGATIVE = (0, None)


@attrs.frozen(init=False)
class RatioConstraint:
    """lb ≤ (c·x + alpha) / (d·x + beta) ≤ ub, for the `constraints` of a problem.

    It is multiplied through by its denominator, which must keep one sign on the region. Where that
    is zero, the multiplied form holds: lb·D ≤ N ≤ ub·D.

    Args:
        c: The numerator's coefficients, one for each variable.
        d: The denominator's.
        alpha: The numerator's constant.
        beta: The denominator's.
        lb: The least ratio allowed.
        ub: The greatest.

    Raises:
        ProblemError: The data has the wrong shape, or is not finite.

    Examples:
        The cheapest 10 tonnes, of which the cheap kind is at most a quarter:

        >>> import fracopt
        >>> share = fracopt.RatioConstraint([1, 0], [1, 1], ub=0.25)
        >>> blend = fracopt.Problem([2, 6], [1, 1], A_eq=[[1, 1]], b_eq=[10], constraints=share)
        >>> fracopt.solve(blend).x.round(6).tolist()
        [2.5, 7.5]
    """

    c: Floats = attrs.field(eq=same_array)
    d: Floats = attrs.field(eq=same_array)
    alpha: float
    beta: float
    lb: float
    ub: float

    def __init__(
        self,
        c: Any,
        d: Any,
        *,
        alpha: float = 0.0,
        beta: float = 0.0,
        lb: float = -math.inf,
        ub: float = math.inf,
    ) -> None:
        c, d = coefficients(c, d)
        lb = -math.inf if lb is None else arrays.number("lb", lb, infinite_too=True)
        ub = math.inf if ub is None else arrays.number("ub", ub, infinite_too=True)
        if lb == math.inf or ub == -math.inf:
            raise ProblemError(f"No ratio lies between lb={lb} and ub={ub}.")
        if lb != ub:
            lb, ub = -math.inf if lb <= -INFINITE else lb, math.inf if ub >= INFINITE else ub
        alpha, beta = arrays.number("alpha", alpha), arrays.number("beta", beta)
        self.__attrs_init__(c, d, alpha, beta, lb, ub)


@attrs.frozen
class Rows:
    """A `LinearConstraint` without the cost of importing scipy.optimize."""

    A: Any
    lb: Any
    ub: Any


def coefficients(c: Any, d: Any) -> tuple[Floats, Floats]:
    """The checked coefficients of a numerator and a denominator."""
    arrays.require_same_order(-1, c=c, d=d)
    top, bottom = arrays.vector("c", c), arrays.vector("d", d)
    if len(top) != len(bottom):
        raise ProblemError(
            f"c has {len(top)} entries and d has {len(bottom)}; each needs one a variable."
        )
    if len(top) == 0:
        raise ProblemError("c is empty; a problem needs at least one variable.")
    return top, bottom


@attrs.frozen(getstate_setstate=False)
class Region:
    """row_lower ≤ A·x ≤ row_upper and lower ≤ x ≤ upper, with x whole where `integrality` is set.

    `A` is a CSR array, and a missing side is infinite. A region that is built or changed directly
    is checked and copied when a problem is made from it.
    `ratio_constraints` pairs each with its place among all the rows, in the order of the duals.
    A backend never meets one, as the core has made them rows. `blocks` counts the first rows,
    those of `A_ub` and of `A_eq`. `domain` is set for a model that has no value at some points,
    which then do not count.
    """

    A: Matrix = attrs.field(eq=same_matrix)
    row_lower: Floats = attrs.field(eq=same_array)
    row_upper: Floats = attrs.field(eq=same_array)
    lower: Floats = attrs.field(eq=same_array)
    upper: Floats = attrs.field(eq=same_array)
    integrality: Flags = attrs.field(eq=same_array)
    ratio_constraints: tuple[tuple[int, RatioConstraint], ...] = ()
    blocks: tuple[int, int] = attrs.field(default=(0, 0), eq=False, repr=False)
    domain: Domain | None = attrs.field(default=None, repr=False)

    __getstate__, __setstate__ = state_of, restore

    @functools.cached_property
    def is_integer(self) -> bool:
        """Whether any variable must be whole."""
        return bool(np.count_nonzero(self.integrality))

    def relaxed(self) -> Region:
        """The same region with no variable required to be whole."""
        return attrs.evolve(self, integrality=np.zeros_like(self.integrality))

    def recession_cone(self, reach: float = math.inf) -> Region:
        """The directions in which the region has no end, with no entry beyond ±`reach`."""
        sides = at_infinity(self.row_lower), at_infinity(self.row_upper)
        bounds = at_infinity(self.lower).clip(min=-reach), at_infinity(self.upper).clip(max=reach)
        return Region(self.A, *sides, *bounds, self.integrality)

    def homogenised(self, d: Floats, beta: float, level: float = 1.0) -> tuple[Region, Any]:
        """Charnes and Cooper's region of (y, t) = (t·x, t), in which d·y + beta·t = `level`.

        Each side a·x ≤ b becomes a·y − b·t ≤ 0, and the points with t = 0 are the rays. It has no
        integers or ratio constraints. With it comes the row that each of its first rows is from.
        """
        A, lower, upper, sources = with_one_side_a_row(self)
        has_lower, has_upper = np.isfinite(lower), np.isfinite(upper)
        sides = np.where(has_upper, upper, np.where(has_lower, lower, 0.0))
        return Region(
            bordered(A, d, np.concatenate([-sides, [beta]])),
            np.concatenate([np.where(has_lower, 0.0, lower), [level]]),
            np.concatenate([np.where(has_upper, 0.0, upper), [level]]),
            np.concatenate([np.where(self.lower >= 0, 0.0, -np.inf), [0.0]]),
            np.concatenate([np.where(self.upper <= 0, 0.0, np.inf), [np.inf]]),
            np.zeros(len(d) + 1, dtype=bool),
        ), sources

    def range_of(self, rows: Matrix, constants: Any = 0.0) -> tuple[Floats, Floats]:
        """The least and the greatest that each of rows·x + constants can be within the bounds.

        `rows` is a CSR array. A result is 0 if it is only what rounding left of its terms.
        """
        of, count, ends = arrays.row_of_each_entry(rows), rows.shape[0], []
        for rising, falling in ((self.lower, self.upper), (self.upper, self.lower)):
            terms = rows.data * np.where(rows.data > 0, rising[rows.indices], falling[rows.indices])
            totals = np.bincount(of, terms, count) + constants
            sizes = np.bincount(of, np.abs(terms), count) + np.abs(constants)
            ends.append(
                np.where((np.abs(totals) <= ROUNDING * sizes) & (sizes < np.inf), 0.0, totals)
            )
        return ends[0], ends[1]

    def with_rows(self, rows: Any, lower: Any, upper: Any) -> Region:
        """The region with these rows after its own."""
        return attrs.evolve(
            self,
            A=sp.vstack([self.A, arrays.matrix("rows", rows, len(self.lower))], format="csr"),
            row_lower=np.append(self.row_lower, lower),
            row_upper=np.append(self.row_upper, upper),
        )

    def with_columns(self, lower: Floats, upper: Floats, entries: Matrix = None) -> Region:
        """The region with more continuous variables, and any `entries` for them in its rows."""
        more = 0, len(lower)
        block = sp.csr_array((self.A.shape[0], len(lower))) if entries is None else entries
        return attrs.evolve(
            self,
            A=sp.hstack([arrays.with_entries(self.A, self.A.data), block], format="csr"),
            lower=np.append(self.lower, lower),
            upper=np.append(self.upper, upper),
            integrality=np.pad(self.integrality, more),
            ratio_constraints=tuple(
                (place, attrs.evolve(ratio, c=np.pad(ratio.c, more), d=np.pad(ratio.d, more)))
                for place, ratio in self.ratio_constraints
            ),
            domain=self.domain and self.domain.widened(len(lower)),
        )


def row_count(region: Region) -> int:
    """Of the linear rows and the ratio constraints together."""
    return len(region.row_lower) + len(region.ratio_constraints)


def linear_places(region: Region) -> list[int]:
    """For each row of the matrix, its place among all the rows."""
    ratios = dict(region.ratio_constraints)
    return [place for place in range(row_count(region)) if place not in ratios]


def has_endless_integers(region: Region) -> bool:
    """Whether some integer variable lacks a bound, so that branching on it may never end."""
    return region.is_integer and bool(
        np.isinf(region.upper - region.lower)[region.integrality].any()
    )


def at_infinity(sides: Floats) -> Floats:
    """The sides of the recession cone: zero where the region has one."""
    return np.where(np.isfinite(sides), 0.0, sides)


def rounded(total: float, size: float, tolerance: float = ROUNDING) -> float:
    """Zero, if the total is only what rounding left of terms of this size."""
    return 0.0 if abs(total) <= tolerance * size < math.inf else total


def build_region(
    costs: Floats,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    constraints: Any = (),
    bounds: Any = NONNEGATIVE,
    integrality: Any = None,
) -> Region:
    """The checked region from SciPy's arguments. `costs` are the sizes of the objective's terms."""
    n = len(costs)
    blocks, inequalities, equations = [], 0, 0
    if A_ub is not None or b_ub is not None:
        A, b = _rows_and_side("ub", A_ub, b_ub, n)
        blocks.append((A, *_sides("b_ub", np.full(len(b), -np.inf), b)))
        inequalities = len(b)
    if A_eq is not None or b_eq is not None:
        A, b = _rows_and_side("eq", A_eq, b_eq, n)
        blocks.append((A, *_sides("b_eq", b, b)))
        equations = len(b)
    ratios: list[tuple[int, RatioConstraint]] = []
    for k, constraint in enumerate(_several(constraints)):
        name = f"constraints[{k}]"
        if isinstance(constraint, RatioConstraint):
            if len(constraint.c) != n:
                raise ProblemError(
                    f"{name} has {len(constraint.c)} coefficients, but there are {n} variables."
                )
            ratios.append((sum(len(b[1]) for b in blocks) + len(ratios), constraint))
        else:
            blocks.append(_linear_constraint(name, constraint, n))
    if not blocks:
        blocks.append((sp.csr_array((0, n)), np.zeros(0), np.zeros(0)))
    matrices, lowers, uppers = zip(*blocks, strict=True)
    A = matrices[0] if len(blocks) == 1 else sp.vstack(matrices, format="csr")
    vectors = (np.concatenate(lowers), np.concatenate(uppers), *checked_bounds(bounds, n))
    whole, counts = _integrality(integrality, n), (inequalities, equations)
    return Region(A, *_read_only(A, costs, vectors, whole), whole, tuple(ratios), counts)


def checked_region(region: Region, costs: Floats) -> Region:
    """A read-only copy, held to the standard of `build_region`."""
    n = len(costs)
    A = arrays.matrix("region.A", region.A, n)
    m, parts = A.shape[0], list[Floats]()
    for names, size in ((("row_lower", "row_upper"), m), (("lower", "upper"), n)):
        sides = [arrays.vector(f"region.{k}", getattr(region, k), infinite_too=True) for k in names]
        for name, side in zip(names, sides, strict=True):
            if len(side) != size:
                raise ProblemError(f"region.{name} has {len(side)} entries, but {size} are needed.")
        parts += _sides(f"region.{names[0]}", *sides)
    places = [place for place, _ in region.ratio_constraints]
    if places != sorted({p for p in places if p in range(m + len(places))}) or not all(
        isinstance(ratio, RatioConstraint) and len(ratio.c) == n
        for _, ratio in region.ratio_constraints
    ):
        raise ProblemError(
            f"region.ratio_constraints must pair places in order with constraints on {n} variables."
        )
    whole = _integrality(region.integrality, n)
    return Region(
        A,
        *_read_only(A, costs, parts, whole),
        whole,
        tuple(region.ratio_constraints),
        region.blocks if sum(region.blocks) <= m else (0, 0),
        region.domain,
    )


def _read_only(
    A: Matrix, costs: Floats, limits: Any, whole: Flags
) -> tuple[Floats, Floats, Floats, Floats]:
    """The sides and the bounds as they are meant. All the arrays are locked."""
    row_lower, row_upper, lower, upper = limits
    if has_huge_entry(np.concatenate(limits)):
        row_lower, row_upper = sides_as_meant(A, row_lower, row_upper)
        lower, upper = bounds_as_meant(A, costs, lower, upper)
    for array in (A.data, row_lower, row_upper, lower, upper, whole):
        array.setflags(write=False)
    return row_lower, row_upper, lower, upper


def _several(constraints: Any) -> Iterable[Any]:
    if constraints is None:
        return ()
    is_one = isinstance(constraints, dict) or not isinstance(constraints, Iterable)
    return [constraints] if is_one else list(constraints)


def _rows_and_side(kind: str, A: Any, b: Any, n: int) -> tuple[Matrix, Floats]:
    A_name, b_name = f"A_{kind}", f"b_{kind}"
    if A is None or b is None:
        given, missing = (b_name, A_name) if A is None else (A_name, b_name)
        raise ProblemError(f"{given} is given without {missing}.")
    arrays.require_same_order(0, **{A_name: A, b_name: b})
    rows, side = arrays.matrix(A_name, A, n), arrays.vector(b_name, b, infinite_too=True)
    if len(side) != rows.shape[0]:
        raise ProblemError(
            f"{b_name} has {len(side)} entries, but {A_name} has {rows.shape[0]} rows."
        )
    return rows, side


def _linear_constraint(name: str, constraint: Any, n: int) -> tuple[Matrix, Floats, Floats]:
    if not all(hasattr(constraint, part) for part in ("A", "lb", "ub")):
        raise ProblemError(
            f"{name} is a {type(constraint).__name__}; it must be a "
            "scipy.optimize.LinearConstraint or a fracopt.RatioConstraint."
        )
    A = arrays.matrix(f"{name}.A", constraint.A, n)
    lower = arrays.spread(f"{name}.lb", constraint.lb, A.shape[0], "row")
    upper = arrays.spread(f"{name}.ub", constraint.ub, A.shape[0], "row")
    return A, *_sides(name, lower, upper)


def _sides(name: str, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    is_possible = (lower < np.inf) & (upper > -np.inf)
    if np.count_nonzero(is_possible) < len(lower):
        k = int(is_possible.argmin())
        raise ProblemError(f"{name}[{k}] asks for a value between {lower[k]} and {upper[k]}.")
    return lower.copy(), upper.copy()


def checked_bounds(bounds: Any, n: int) -> tuple[Floats, Floats]:
    if bounds is None or bounds is NONNEGATIVE:
        return np.zeros(n), np.full(n, np.inf)
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        lower, upper = bounds.lb, bounds.ub
    else:
        pairs = np.array(bounds, dtype=None if isinstance(bounds, np.ndarray) else object)
        if n == 2 and pairs.shape == (2,) and any(map(np.ndim, pairs)):
            raise ProblemError(
                f"bounds is {bounds!r}; give each of the 2 variables a (lower, upper) pair."
            )
        if pairs.shape not in ((2,), (1, 2), (n, 2)):
            raise ProblemError(
                f"bounds has shape {pairs.shape}; give one (lower, upper) pair, "
                f"one for each of the {n} variables, or a scipy.optimize.Bounds."
            )
        lower, upper = pairs.reshape(-1, 2).T
    return _sides(
        "bounds",
        arrays.spread("lower bounds", _none_as(-np.inf, lower), n, "variable"),
        arrays.spread("upper bounds", _none_as(np.inf, upper), n, "variable"),
    )


def _none_as(infinity: float, side: Any) -> Any:
    side = np.atleast_1d(side)
    return [infinity if v is None else v for v in side] if side.dtype == object else side


def _integrality(integrality: Any, n: int) -> Flags:
    if integrality is None:
        return np.zeros(n, dtype=bool)
    if type(integrality) is np.ndarray and (integrality.dtype, integrality.shape) == (bool, (n,)):
        return integrality.copy()
    if isinstance(integrality, str | list) and any(isinstance(each, str) for each in integrality):
        raise ProblemError(
            "integrality takes 1 for a whole variable and 0 for any other, not text. "
            "A binary variable has integrality=1 and bounds=(0, 1)."
        )
    kinds = arrays.spread("integrality", integrality, n, "variable")
    other = np.flatnonzero((kinds != 0) & (kinds != 1))
    if len(other):
        k = other[0]
        if kinds[k] in (2, 3):
            raise UnsupportedError(
                f"integrality[{k}] is {kinds[k]:g}: semi-continuous and semi-integer variables "
                "are not supported. Add a binary z and the rows lower·z ≤ x ≤ upper·z."
            )
        raise ProblemError(f"integrality[{k}] is {kinds[k]:g}; use 0 (continuous) or 1 (integer).")
    whole: Flags = kinds == 1
    return whole
