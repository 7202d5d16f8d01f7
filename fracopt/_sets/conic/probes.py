"""The least values of rows over one conic set, for what must be known before a search."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from fracopt._problems.affine import Affine
from fracopt._problems.cones import ConicSet
from fracopt._sets.conic.centring import centre_of
from fracopt._sets.conic.oracle import ConeAnswer, ConicOracle, as_one_row
from fracopt._sets.conic.points import term_sizes
from fracopt._sets.conic.scaling import units_at, units_from_data
from fracopt._tolerances import WRONG_SIGN


def frame_of(points: ConicSet, rows: Affine) -> tuple[Any, Any]:
    """The centre, or None, and the units in which to solve for these rows on the set."""
    units = units_from_data(points, rows)
    if (centre := centre_of(points, rows, units)) is None:
        return None, units
    return centre, units_from_data(points.moved(centre), rows.moved(centre))


class ConeProbes:
    """`rows` are typical of those that will be asked. Points are in the set's own variables."""

    def __init__(self, oracle: ConicOracle, points: ConicSet, rows: Affine) -> None:
        self._oracle, self.set = oracle, points
        centre, self.units = frame_of(points, rows)
        self._centre = np.zeros(points.n) if centre is None else centre

    def minimise(
        self, rows: Affine, purpose: str, points: ConicSet | None = None, careful: bool = True
    ) -> ConeAnswer:
        """The greatest of the rows. `points` may narrow the set, and have more columns near 1."""
        points = points or self.set
        more = 0, points.n - self.set.n
        centre, units = np.pad(self._centre, more), np.pad(self.units, more, constant_values=1)
        if centre.any():
            rows, points = rows.moved(centre), points.moved(centre)
        answer = self._oracle.minimise(*as_one_row(rows, points, units), purpose, careful=careful)
        if answer.point is None:
            return answer
        return attrs.evolve(answer, x=answer.x[: points.n] + centre)

    def least_or_floor(
        self, row: Affine, points: ConicSet | None = None, careful: bool = True
    ) -> ConeAnswer:
        """For a row whose sign is in question, and which may have no least."""
        floor = Affine.constant(-np.array([self.size_of(row)]))
        return self.minimise(Affine.stacked([row, floor]), "sign", points, careful)

    def size_of(self, row: Affine) -> float:
        more = 0, max(int(row.columns.max(initial=0)) + 1 - self.set.n, 0)
        centre, units = np.pad(self._centre, more), np.pad(self.units, more, constant_values=1)
        return float(row.moved(centre).in_units(units).largest()[0])

    def is_negative(self, row: Affine, x: Any) -> bool:
        """By more than the solver's error."""
        row, x = row.moved(self._centre), x[: self.set.n] - self._centre
        return bool(row.at(x)[0] < -WRONG_SIGN * term_sizes(row, x, self.units)[0])

    def rescale(self, row: Affine, x: Any) -> None:
        moved = self.set.moved(self._centre), row.moved(self._centre)
        self.units = units_at(*moved, x - self._centre, self.units)
