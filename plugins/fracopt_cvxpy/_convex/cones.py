"""A convex set as affine maps into cones, in Clarabel's order and conventions."""

from __future__ import annotations

import functools
from typing import Any

import attrs
import numpy as np

from fracopt_cvxpy._entries import Affine

NO_ROWS = Affine.constant(np.zeros(0))


@attrs.frozen(eq=False, slots=False)
class Cones:
    """The sizes of second-order and semidefinite cones, a count of exponential ones, and powers.

    A second-order cone that is `rotated` has as its first rows p and m, for 4·p·m ≥ ‖rest‖².
    CVXPY writes p + m and p − m, in which a square of 1e16 would drown a constant of 1.
    """

    soc: tuple[int, ...] = ()
    rotated: tuple[bool, ...] = ()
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

    def contain(self, s: Any, slack: Any) -> bool:
        """Whether s, with no cone rotated, is within each cone's `slack` of it."""
        starts, margins = self.starts, slack[self.owners]
        tails = s.copy()
        tails[starts["soc"]] = 0
        lengths = np.sqrt(np.bincount(self.owners, tails**2))[: len(self.soc)]
        held = [lengths <= (s + margins)[starts["soc"]]]
        for start, n in zip(starts["psd"], self.psd, strict=True):
            matrix = (unpacking(n) @ s[start : start + n * (n + 1) // 2]).reshape(n, n)
            held.append(np.linalg.eigvalsh(matrix)[:1] >= -margins[start])
        with np.errstate(all="ignore"):
            first = starts["exp"]
            x, (y, z) = (s - margins)[first], ((s + margins)[first + k] for k in (1, 2))
            held.append((y >= 0) & (z >= 0) & (x <= np.where(y > 0, y * np.log(z / y), 0)))
            powers = [*([a, 1 - a] for a in self.power), *self.general_power]
            for start, own in zip(
                [*starts["power"], *starts["general_power"]], powers, strict=True
            ):
                bases, margin = s[start : start + len(own)] + margins[start], margins[start]
                mean = np.prod(bases ** np.array(own))
                held.append([(bases >= 0).all() and mean + margin >= abs(s[start + len(own)])])
        return all(map(np.all, held))

    def normal(self, cone: int, s: Any) -> Any:
        """The inward normal at s, if that is near a smooth part of this unrotated cone's edge."""
        first_exp = len(self.soc) + len(self.psd)
        if cone < len(self.soc) and s[1:].any():
            return np.r_[1, -s[1:] / np.linalg.norm(s[1:])]
        if first_exp <= cone < first_exp + self.exp and s[1] > 0 and s[2] > 0:
            return np.array([-1, np.log(s[2] / s[1]) - 1, s[1] / s[2]])
        return None


def unpacking(n: int) -> Any:
    """The matrix that makes a symmetric one, flat, of its triangle with √2 off the diagonal."""
    rows, columns = np.tril_indices(n)
    places = np.zeros((n, n), dtype=int)
    places[rows, columns] = places[columns, rows] = range(len(rows))
    weights = np.where(np.eye(n), 1, np.sqrt(0.5))
    return Affine.picking(places.ravel()).times(weights.ravel()).matrix(len(rows))


def mixed(rows: Affine, firsts: Any, weights: tuple[Any, Any, Any, Any]) -> Affine:
    """With each pair (u, v) of rows that begins at `firsts` made (a·u + b·v, c·u + d·v)."""
    if not len(firsts):
        return rows
    own, other, partner = np.ones(len(rows)), np.zeros(len(rows)), np.arange(len(rows))
    own[firsts], other[firsts], other[firsts + 1], own[firsts + 1] = weights
    partner[firsts], partner[firsts + 1] = firsts + 1, firsts
    return Affine.total([rows.times(own), rows.taken(partner).times(other)]).merged()


@attrs.frozen(eq=False)
class ConeProgram:
    """The x of n entries, whole where `whole` is set, with zero(x) = 0, nonneg(x) ≥ 0 and conic(x)
    in the cones."""

    whole: Any
    zero: Affine
    nonneg: Affine
    conic: Affine
    cones: Cones

    @property
    def n(self) -> int:
        return len(self.whole)

    @property
    def parts(self) -> tuple[Affine, Affine, Affine]:
        return self.zero, self.nonneg, self.conic

    def with_rows(self, zero: Affine = NO_ROWS, nonneg: Affine = NO_ROWS) -> ConeProgram:
        return attrs.evolve(
            self,
            zero=Affine.stacked([self.zero, zero]),
            nonneg=Affine.stacked([self.nonneg, nonneg]),
        )

    def with_column(self, count: int = 1) -> ConeProgram:
        return attrs.evolve(self, whole=np.append(self.whole, np.zeros(count, dtype=bool)))

    def relaxed(self) -> ConeProgram:
        return attrs.evolve(self, whole=np.zeros_like(self.whole))

    def mapped(self, change: Any) -> ConeProgram:
        zero, nonneg, conic = map(change, self.parts)
        return ConeProgram(self.whole, zero, nonneg, conic, self.cones)

    def on_slice(self, x: Any) -> ConeProgram:
        """What is left once the integers are fixed at those of x, and with them what they shut."""
        lower, upper = self.mapped(lambda rows: rows.fixed(self.whole, x)).bounds()
        is_fixed, values = self.whole | (lower == upper), np.where(self.whole, x, lower)
        columns = np.flatnonzero(is_fixed)
        fixing = Affine.picking(columns).plus(-values[columns])
        return self.mapped(lambda rows: rows.fixed(is_fixed, values)).with_rows(fixing).relaxed()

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
        return bool(
            (np.abs(self.zero.at(x)) <= tolerance * self.zero.sizes(sizes)).all()
            and (self.nonneg.at(x) >= -tolerance * self.nonneg.sizes(sizes)).all()
            and self.cones.contain(self.conic.at(x), slack)
        )
