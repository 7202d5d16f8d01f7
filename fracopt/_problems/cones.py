"""A convex set as affine maps into cones, in Clarabel's order and conventions."""

from __future__ import annotations

import functools
from typing import Any

import attrs
import numpy as np
import scipy.sparse as sp

from fracopt._problems.affine import Affine

NO_ROWS = Affine.constant(np.zeros(0))


@attrs.frozen(eq=False, slots=False)
class Cones:
    """A product of cones, whose rows come in the order of these fields.

    `soc` has the sizes of second-order cones, s[0] ≥ ‖s[1:]‖. `psd` has the orders of semidefinite
    matrices, each given as its lower triangle by rows, with √2 times the entries off the diagonal.
    `exp` counts cones y·exp(x/y) ≤ z. `power` has the a of each cone xᵃ·y¹⁻ᵃ ≥ |z|, and
    `general_power` the exponents of each such cone with more bases.

    A second-order cone that is `rotated` has as its first rows p and m, for 4·p·m ≥ ‖rest‖².
    CVXPY writes p + m and p − m, in which a square of 1e16 would drown a constant of 1.
    """

    soc: tuple[int, ...] = ()
    rotated: tuple[bool, ...] = attrs.Factory(lambda self: (False,) * np.size(self.soc), True)
    psd: tuple[int, ...] = ()
    exp: int = 0
    power: tuple[float, ...] = ()
    general_power: tuple[Any, ...] = ()

    @functools.cached_property
    def sizes(self) -> dict[str, Any]:
        """The number of rows of each cone, by kind."""
        sizes = {
            "soc": self.soc,
            "psd": [n * (n + 1) // 2 for n in self.psd],
            "exp": [3] * self.exp,
            "power": [3] * len(self.power),
            "general_power": [len(exponents) + 1 for exponents in self.general_power],
        }
        return {kind: np.array(own, dtype=int) for kind, own in sizes.items()}

    @functools.cached_property
    def starts(self) -> dict[str, Any]:
        """The first row of each cone, by kind."""
        starts, row = {}, 0
        for kind, sizes in self.sizes.items():
            starts[kind] = row + np.cumsum(sizes) - sizes
            row += sizes.sum()
        return starts | {"rotated": starts["soc"][np.array(self.rotated, dtype=bool)]}

    @functools.cached_property
    def owners(self) -> Any:
        """The cone of each row."""
        sizes = np.concatenate(list(self.sizes.values()))
        return np.repeat(np.arange(len(sizes)), sizes)

    @staticmethod
    @functools.cache
    def unpacking(n: int) -> Any:
        """The matrix that makes a symmetric one, flat, of its triangle with √2 off the diagonal."""
        rows, columns = np.tril_indices(n)
        places = np.zeros((n, n), dtype=int)
        places[rows, columns] = places[columns, rows] = range(len(rows))
        weights = np.where(np.eye(n), 1, np.sqrt(0.5))
        return Affine.picking(places.ravel()).times(weights.ravel()).matrix(len(rows))

    def shortfall(self, s: Any) -> Any:
        """What must be added to s to bring it into the cones, none of which may be rotated."""
        starts, inside = self.starts, s.copy()
        tails = s.copy()
        tails[starts["soc"]] = 0
        lengths = np.sqrt(np.bincount(self.owners, tails**2))[: len(self.soc)]
        inside[starts["soc"]] = np.maximum(s[starts["soc"]], lengths)
        for start, n in zip(starts["psd"], self.psd, strict=True):
            rows, unpack = slice(start, start + n * (n + 1) // 2), self.unpacking(n)
            values, vectors = np.linalg.eigh((unpack @ s[rows]).reshape(n, n))
            inside[rows] += unpack.T @ ((vectors * np.maximum(-values, 0)) @ vectors.T).ravel()
        if self.exp:
            places = starts["exp"] + np.arange(3)[:, None]
            inside[places] = _in_exponential_cones(*s[places])
        powers = [*([a, 1 - a] for a in self.power), *self.general_power]
        for start, own in zip([*starts["power"], *starts["general_power"]], powers, strict=True):
            last = start + len(own)
            inside[start:last] = bases = np.maximum(s[start:last], 0)
            inside[start : last + 1] += _into_a_power_cone(bases, np.array(own), s[last])
        return inside - s

    def normal(self, cone: int, s: Any) -> Any:
        """The inward normal at s, if that is near a smooth part of this unrotated cone's edge."""
        first_exp = len(self.soc) + len(self.psd)
        if cone < len(self.soc) and s[1:].any():
            return np.r_[1, -s[1:] / np.linalg.norm(s[1:])]
        if first_exp <= cone < first_exp + self.exp and s[1] > 0 and s[2] > 0:
            return np.array([-1, np.log(s[2] / s[1]) - 1, s[1] / s[2]])
        return None


def _in_exponential_cones(x: Any, y: Any, z: Any) -> Any:
    """The nearest of three points in the cone: with a lower x, a higher z, or y = 0."""
    z = np.maximum(z, 0)
    with np.errstate(all="ignore"):
        choices = np.array(
            [
                [np.minimum(x, y * np.log(z / y)), y, z],
                [x, y, np.maximum(z, y * np.exp(x / y))],
                [np.minimum(x, 0), 0 * y, z],
            ]
        )
        distances = np.nan_to_num(np.abs(choices - [x, y, z]).sum(axis=1), nan=np.inf)
    distances[:2, y <= 0] = np.inf
    return choices[distances.argmin(axis=0), :, np.arange(len(x))].T


def _into_a_power_cone(bases: Any, exponents: Any, z: float) -> Any:
    """The smaller of two moves: z toward zero, or the least base up."""
    move, mean = np.zeros(len(bases) + 1), np.prod(bases**exponents)
    if mean < abs(z):
        k = int(bases.argmin())
        with np.errstate(all="ignore"):
            others = np.prod(np.delete(bases**exponents, k))
            rise = (abs(z) / others) ** (1 / exponents[k]) - bases[k]
        if rise < abs(z) - mean:
            move[k] = rise
        else:
            move[-1] = np.sign(z) * mean - z
    return move


def _as_flags(flags: Any) -> Any:
    return np.asarray(flags, dtype=bool)


@attrs.frozen(eq=False)
class ConicSet:
    """The x with zero(x) = 0, nonneg(x) ≥ 0 and conic(x) in the cones, whole where `whole` is set.

    `whole` has an entry for each variable.

    Examples:
        The disc of radius 2, as 2 ≥ ‖(x₀, x₁)‖:

        >>> import fracopt
        >>> rows = fracopt.Affine.of([[0, 0], [1, 0], [0, 1]], [2, 0, 0])
        >>> fracopt.ConicSet([False, False], conic=rows, cones=fracopt.Cones(soc=(3,))).n
        2
    """

    whole: Any = attrs.field(converter=_as_flags)
    zero: Affine = NO_ROWS
    nonneg: Affine = NO_ROWS
    conic: Affine = NO_ROWS
    cones: Cones = Cones()

    @property
    def n(self) -> int:
        return len(self.whole)

    @property
    def parts(self) -> tuple[Affine, Affine, Affine]:
        return self.zero, self.nonneg, self.conic

    def with_rows(self, zero: Affine = NO_ROWS, nonneg: Affine = NO_ROWS) -> ConicSet:
        return attrs.evolve(
            self,
            zero=Affine.stacked([self.zero, zero]),
            nonneg=Affine.stacked([self.nonneg, nonneg]),
        )

    def with_column(self, count: int = 1) -> ConicSet:
        return attrs.evolve(self, whole=np.append(self.whole, np.zeros(count, dtype=bool)))

    def intersected(self, other: ConicSet) -> ConicSet:
        """With the rows and the second-order cones of the other set too, whose cones come first."""
        assert len(other.conic) == sum(other.cones.soc)
        cones = attrs.evolve(
            self.cones,
            soc=other.cones.soc + self.cones.soc,
            rotated=other.cones.rotated + self.cones.rotated,
        )
        zero, nonneg, conic = map(Affine.stacked, zip(other.parts, self.parts, strict=True))
        return ConicSet(self.whole, zero, nonneg, conic, cones)

    def relaxed(self) -> ConicSet:
        return attrs.evolve(self, whole=np.zeros_like(self.whole))

    def mapped(self, change: Any) -> ConicSet:
        zero, nonneg, conic = map(change, self.parts)
        return ConicSet(self.whole, zero, nonneg, conic, self.cones)

    def moved(self, centre: Any) -> ConicSet:
        """The same set in x − centre."""
        return self.mapped(lambda rows: rows.moved(centre))

    def on_slice(self, x: Any) -> ConicSet:
        """What is left once the integers are fixed at those of x, and with them what they shut."""
        fixed = self.mapped(lambda rows: rows.fixed(self.whole, x))
        lower, upper = fixed.with_rows(fixed._tails_held_at_zero()).bounds()
        is_fixed, values = self.whole | (lower == upper), np.where(self.whole, x, lower)
        columns = np.flatnonzero(is_fixed)
        fixing = Affine.picking(columns).plus(-values[columns])
        return self.mapped(lambda rows: rows.fixed(is_fixed, values)).with_rows(fixing).relaxed()

    def _tails_held_at_zero(self) -> Affine:
        """Of the second-order cones with a side of 0, as t² ≤ x is at x = 0. No dual says that."""
        cones, is_zero = self.cones, self.conic.largest() == 0
        firsts, is_rotated = cones.starts["soc"], np.array(cones.rotated, dtype=bool)
        is_flat = is_zero[firsts] | is_zero[firsts + is_rotated]
        rows = np.arange(cones.sizes["soc"].sum())
        own = cones.owners[rows]
        return self.conic.taken(rows[is_flat[own] & (rows > (firsts + is_rotated)[own])])

    def bounds(self) -> tuple[Any, Any]:
        """What the rows with one entry say of each variable."""
        lower, upper = np.full(self.n, -np.inf), np.full(self.n, np.inf)
        for rows, signs in ((self.zero, (1, -1)), (self.nonneg, (1,))):
            lone = np.bincount(rows.rows, minlength=len(rows))[rows.rows] == 1
            columns, values = rows.columns[lone], rows.values[lone]
            ends = -rows.offset[rows.rows[lone]] / values + 0.0
            for sign in signs:
                np.maximum.at(lower, columns[sign * values > 0], ends[sign * values > 0])
                np.minimum.at(upper, columns[sign * values < 0], ends[sign * values < 0])
        return lower, upper

    def holds(self, x: Any, sizes: Any, tolerance: float) -> bool:
        """Whether x is in the set, to a tolerance relative to the terms at `sizes`."""
        slack = np.zeros(self.cones.owners.max(initial=-1) + 1)
        np.maximum.at(slack, self.cones.owners, tolerance * self.conic.sizes(sizes))
        shortfall = self.cones.shortfall(self.conic.at(x))
        return bool(
            (np.abs(self.zero.at(x)) <= tolerance * self.zero.sizes(sizes)).all()
            and (self.nonneg.at(x) >= -tolerance * self.nonneg.sizes(sizes)).all()
            and (np.abs(shortfall) <= slack[self.cones.owners]).all()
        )

    def shortfall(self, x: Any) -> Any:
        """What each row, in the order of `parts`, lacks at x. No cone may be rotated."""
        in_cones = self.cones.shortfall(self.conic.at(x))
        return np.concatenate([-self.zero.at(x), np.maximum(-self.nonneg.at(x), 0), in_cones])


@attrs.frozen(eq=False)
class ConeProgram:
    """What a conic backend opens: minimise costs·x on the set. It is scaled, with no rotated cone.

    Its oracle is asked for a·N + b·D with a = 1 and b = 0, where N is costs·x. It answers with
    `duals` z, one for each row of `standard_form`, for which Aᵀz + costs = 0 and z is in the dual
    cones. An answer that is infeasible or unbounded has its certificate as `duals` or `ray`.
    """

    costs: Any
    set: ConicSet

    def standard_form(self) -> tuple[Any, Any]:
        """A in CSC form and b, for b − A·x in the zero cone, the nonnegative one, and `cones`."""
        rows = Affine.stacked(self.set.parts)
        entries = -rows.values, (rows.rows, rows.columns)
        return sp.csc_array(entries, shape=(len(rows), self.set.n)), rows.offset
