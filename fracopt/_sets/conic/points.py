"""Makes a feasible point of a solver's iterate, which meets the rows only to a tolerance."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from fracopt._problems.affine import Affine
from fracopt._problems.atoms import Atoms
from fracopt._problems.cones import ConicSet
from fracopt._problems.conic import ConicProblem
from fracopt._sets.conic.rows import OneSided
from fracopt._sets.conic.scaling import scaled
from fracopt._tolerances import CONTRADICTION, IN_CONE, IN_ROW, ROUNDING, TINY, VANISHING

_DUST = (1e-6, 1e-8)  # scaled; a variable this near a bound is tried on it
_MOST_DENSE = 2**21  # entries of the least squares that move a point onto its rows


@attrs.frozen(eq=False)
class Membership:
    """`zero` and `nonneg` are the user's rows. All is measured from `centre`, if there is one."""

    atoms: Atoms
    zero: Affine
    nonneg: Affine
    centre: Any = None

    def completed(self, x: Any) -> Any:
        """With each atom's own value in its column."""
        if self.centre is None:
            return self.atoms.completed(x)
        return self.atoms.completed(x + self.centre) - self.centre

    def moved(self, centre: Any) -> Membership:
        total = centre if self.centre is None else self.centre + centre
        return Membership(self.atoms, self.zero.moved(centre), self.nonneg.moved(centre), total)

    def users(self, x: Any) -> Any:
        """The user's own variables."""
        return (x if self.centre is None else x + self.centre)[: self.atoms.first]

    def candidates(self, iterate: Any, points: ConicSet, units: Any) -> Iterator[Any]:
        """Points near the iterate that are in the cones, those with the least dust first."""
        x = np.where(points.whole, np.round(iterate), iterate)
        ready = None if self.atoms.define_the_set else scaled(points, units)
        if ready is not None:
            if not ready.holds(x / units, np.abs(x / units) + 1, IN_CONE):
                return
            x = _in_the_semidefinite_cones(ready, x / units, points.whole) * units
        lower, upper = points.bounds()
        lower = np.where(points.whole, np.ceil(lower - ROUNDING * np.abs(lower)), lower)
        upper = np.where(points.whole, np.floor(upper + ROUNDING * np.abs(upper)), upper)
        x, tried = np.clip(x, lower, upper) + 0.0, 0
        for dust in _DUST:
            nearest = np.where(x - lower < upper - x, lower, upper)
            is_dust = (np.abs(x - nearest) <= dust * units) & ~points.whole
            is_dust[self.atoms.first :] = False
            if (count := np.count_nonzero(is_dust & (x != nearest))) not in (0, tried):
                tried = int(count)
                clean = self._on_the_equations(
                    np.where(is_dust, nearest, x), is_dust | points.whole
                )
                clean = np.clip(clean, lower, upper)
                if ready is None or ready.holds(clean / units, np.abs(clean / units) + 1, IN_ROW):
                    yield clean
        yield x

    def without_tiny_entries(self, x: Any, points: ConicSet, units: Any) -> Any:
        """An optimum of zero, or one at the edge of an atom's domain, needs exact zeros."""
        is_tiny = (np.abs(x) < VANISHING * units) & ~points.whole
        if self.atoms.have_cones_beside or not x[is_tiny].any():
            return None
        return np.where(is_tiny, 0.0, x)

    def _on_the_equations(self, x: Any, is_fixed: Any) -> Any:
        """Gives what the dust added up to back to the other variables, by their own sizes."""
        is_free = ~is_fixed & (x != 0)
        is_free[self.atoms.first :] = False
        if not 0 < len(self.zero) * np.count_nonzero(is_free) <= _MOST_DENSE:
            return x
        weighted = self.zero.in_units(np.abs(x) * is_free)
        sizes = np.maximum(weighted.largest(), TINY)
        A = weighted.times(1 / sizes).matrix(len(x))[:, np.flatnonzero(is_free)].toarray()
        moved = x.copy()
        moved[is_free] += np.abs(x[is_free]) * np.linalg.lstsq(A, -self.zero.at(x) / sizes)[0]
        return moved

    def excess(self, x: Any, units: Any) -> float:
        """The most by which a completed point breaks one of the user's rows, relatively."""
        # An atom's unit is only guessed, and may be far above its value.
        units = np.where(np.arange(len(x)) < self.atoms.first, units, units / 100)
        return float(
            max(
                (np.abs(self.zero.at(x)) / term_sizes(self.zero, x, units)).max(initial=0),
                (-self.nonneg.at(x) / term_sizes(self.nonneg, x, units)).max(initial=0),
            )
        )


def _in_the_semidefinite_cones(ready: ConicSet, x: Any, whole: Any) -> Any:
    """An eigenvalue of −1e-10 can be worth much of a ratio, where D is nearly zero along it."""
    rows = Affine.stacked([ready.zero, ready.conic])
    if not ready.cones.psd or len(rows) * len(x) > _MOST_DENSE:
        return x
    lacking = np.append(-ready.zero.at(x), ready.cones.shortfall(ready.conic.at(x)))
    is_held = np.ones(len(rows), dtype=bool)
    first, size = ready.cones.starts["psd"][0], ready.cones.sizes["psd"].sum()
    is_held[len(ready.zero) :] = False
    is_held[len(ready.zero) + first :][:size] = True
    A = rows.matrix(len(x)).toarray()[is_held] * ~whole
    return x + np.linalg.lstsq(A, lacking[is_held])[0]


def term_sizes(rows: Affine, x: Any, units: Any) -> Any:
    """The magnitudes of the terms, with the largest unit for rows in which all are zero."""
    return np.maximum(rows.sizes(x) + rows.in_units(units).largest(), TINY)


def flaw_in_the_set(problem: ConicProblem, x: Any) -> str | None:
    """Why a result's x is not feasible. Cones on further variables of the set cannot be tested."""
    x, region = problem.lifted(x), problem.region
    if (x != np.round(x))[region.integrality].any():
        return "a variable that must be whole is not"
    body = Affine.stacked(
        [Affine.of(region.A, np.zeros(region.A.shape[0])), Affine.picking(np.arange(len(x)))]
    )
    rows = OneSided.of(
        body, np.append(region.row_lower, region.lower), np.append(region.row_upper, region.upper)
    )
    own = problem.set if problem.set.n == len(x) else ConicSet(region.integrality)
    points = own.with_rows(rows.zero, rows.nonneg)
    sizes = np.abs(x) + np.abs(x).max() * VANISHING
    units = np.where(sizes, sizes, 1.0)
    if scaled(points, units).holds(x / units, np.ones(len(x)), CONTRADICTION):
        return None
    return "it breaks a row, a bound or a cone"
