"""What the core knows of the nonlinear terms that a modelling layer has given columns to."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from fracopt._problems.affine import Affine
from fracopt._problems.arrays import Floats

Ends = tuple[Floats, Floats]


class Atoms:
    """The last columns of a `ConicProblem`, each of which stands for a convex or concave term.

    The set holds a convex term's column above the term, and a concave one's below. That loses
    nothing where the rows and the objective push the column toward the term. This class has no
    such columns; a modelling layer subclasses it.

    Attributes:
        first: The number of the user's own columns, which come first.
        curvatures: For each column, 1 if its term is convex, −1 if concave, and else 0.
        signs: Likewise 1 if the term is never negative, and −1 if it is never positive.
        define_the_set: Whether a point is in the set as soon as `completed` has a value there.
        have_cones_beside: Whether the set has cones that are no term's, such as the user's own.
        objective: The objective as it was typed, for messages.
    """

    def __init__(self, columns: int) -> None:
        self.first = columns
        self.curvatures, self.signs = np.zeros(columns), np.zeros(columns)
        self.define_the_set, self.have_cones_beside = False, True
        self.objective: Any = "of this problem"

    def completed(self, x: Floats) -> Floats:
        """A copy of x with each term's own value in its column, or NaN if it has none there."""
        return x.copy()

    def variables_at(self, x: Floats) -> dict[str, Any] | None:
        """The user's variables by name, if the columns' names do not do."""
        return None

    def quoted(self, row_name: str) -> str:
        """The constraint of this name, as it was typed."""
        return row_name

    def inputs_of(self, function: Affine) -> Any:
        """The user's columns that the terms in this row depend on."""
        return np.zeros(0, dtype=int)

    def terms_at(self, function: Affine, x: Floats) -> float:
        """The sum of the row's nonlinear terms at x, or NaN outside the domain of any."""
        return 0.0

    def enclosure(self, function: Affine, range_of: Callable[[Affine], Ends]) -> Affine:
        """Rows that are not negative where the columns in `function` equal their terms.

        They bound each term from the side on which the set does not, given the ranges of rows.
        """
        return Affine.constant(np.zeros(0))


def curvature_of(rows: Affine, atoms: Atoms) -> Floats:
    """For each row, 1 if it is convex, −1 if concave, 0 if affine, and else NaN."""
    bends = rows.values * atoms.curvatures[rows.columns]
    up, down = (np.bincount(rows.rows, side, len(rows)) > 0 for side in (bends > 0, bends < 0))
    return np.where(up & down, np.nan, 1.0 * up - down)
