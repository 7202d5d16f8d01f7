"""A convex ratio k + c/D in whole variables only, such as a market share."""

from __future__ import annotations

import numpy as np

from fracopt._objectives.sums.arrays import Entries, Flags, Floats, Indices, entries_of, totals_by
from fracopt._objectives.sums.kinds.reciprocal import Reciprocal, equal_steps, parts
from fracopt._objectives.sums.nodes import Node, Split
from fracopt._objectives.sums.terms import Terms, least_on_box
from fracopt._objectives.sums.tolerances import CANCELLED, LP_ERROR

_FIRST_TANGENTS = np.exp([-1.5, -0.7, -0.3, 0.0, 0.5])[:, None]  # times D at the incumbent
_NEWTON_STEPS = 3


class Submodular(Reciprocal):
    """Tangents, strengthened because the variables move in whole steps.

    Let b be the least D in the node, and let a step of a variable add v to it. If b + v is past the
    point of tangency, the term there is above the tangent, and the variable's coefficient takes in
    this excess. The excess is convex in D, so several steps have at least the sum of their own.
    With the tangent at b, this is the submodular cut of the binaries that are fixed at 1.

    Such cuts are dense, so those of terms with the same leading variable are added up.
    """

    symbols = "t"
    cuts_per_term = len(_FIRST_TANGENTS)

    def __init__(self, terms: Terms, rows: Indices, usual: Floats, ratios: Floats) -> None:
        super().__init__(terms, rows, usual, ratios)
        self._entries = i, j, d = entries_of(terms.D[rows])
        self._beta, self._jumps, n = terms.beta[rows], abs(d), terms.D.shape[1]
        self._starts = np.searchsorted(i, np.arange(len(rows)))
        leaders = j[np.lexsort((-self._jumps, i))[self._starts]]
        self._groups = np.unique(leaders, return_inverse=True)[1]
        cells, self._cell_of = np.unique(self._groups[i] * n + j, return_inverse=True)
        self._cells = np.divmod(cells, n)  # the group and variable of each coefficient of a cut
        self._loaded: tuple[Floats, Floats]

    @staticmethod
    def takes(terms: Terms) -> Flags:
        region = terms.region
        least = least_on_box(entries_of(terms.D), terms.beta, region.lower, region.upper)
        is_whole = terms.magnitudes.D @ ~region.integrality == 0
        takes: Flags = (parts(terms)[1] > 0) & is_whole & (least > 0) & (equal_steps(terms) == 0)
        return takes

    def pattern(self) -> list[Entries]:
        (i, _, d), (groups, j) = self._entries, self._cells
        typical = np.bincount(self._cell_of, abs(d) * (self._c / self.usual[self.rows] ** 2)[i])
        firsts = np.arange(self.cuts_per_term)[:, None] * (self._groups.max() + 1)
        t = self.terms.D.shape[1] + self.rows
        blocks = (self._groups, t, np.ones(len(t))), (groups, j, typical)
        return [tuple(np.broadcast_arrays(firsts + rows, *rest)) for rows, *rest in blocks]  # type: ignore[misc]

    def cuts(self, node: Node) -> tuple[list[Floats], Floats]:
        corner, least = self._corner(node)
        on_x, constants = zip(
            *(self._cut(D, corner, least) for D in self._points(node)), strict=True
        )
        self._loaded = np.array(on_x), np.array(constants)
        return [-np.ones((len(on_x), len(least))), self._loaded[0]], -self._loaded[1]

    def add_tangents(self, node: Node, x: Floats, t: Floats) -> float:
        """In each group, the new cut takes the place of the one that is slackest at the point."""
        corner, least = self._corner(node)
        new, (groups, j) = self._deepest(least, abs(x[self._entries[1]] - corner)), self._cells
        cuts = [*zip(*self._loaded, strict=True), self._cut(new, corner, least)]
        *old, own = (constant + np.bincount(groups, on_x * x[j]) for on_x, constant in cuts)
        excess = own - np.bincount(self._groups, t[self.rows])
        gives_way = (np.arange(len(old))[:, None] == np.argmin(old, axis=0)) & (excess > 0)
        node.tangents[self] = np.where(gives_way[:, self._groups], new, self._points(node))
        return float(excess.clip(min=0).sum())

    def split(self, node: Node, i: int, values: Floats) -> Split | None:
        """The LP knows nothing of its D, and has no error once the variables are fixed."""
        return None

    def _points(self, node: Node) -> Floats:
        return node.tangents.get(self, _FIRST_TANGENTS * self.usual[self.rows])

    def _corner(self, node: Node) -> tuple[Floats, Floats]:
        """For each entry, the bound of its variable at which D is least; and each D there.

        That D is rounded up, which lowers the term and so keeps its cuts valid.
        """
        (_, j, d), (lower, upper) = self._entries, node.bounds_in(self.terms.region)
        steps = d * (corner := np.where(d > 0, lower[j], upper[j]))
        return corner, self._beta + self._total(steps + CANCELLED * abs(steps))

    def _cut(self, D: Floats, corner: Floats, least: Floats) -> tuple[Floats, Floats]:
        """Each group's coefficients and constant in Σt ≥ …, for the tangents at these D."""
        (i, _, d), D = self._entries, np.maximum(D, least)
        slope, constant = self._line(D, D)
        within = np.minimum(self._jumps, (D - least)[i])
        beyond, at = self._jumps - within, D[i]
        on_x = np.copysign(within + beyond * at / (at + beyond), d) * slope[i]
        shifts = on_x * corner
        constant += slope * least - self._total(shifts + CANCELLED * abs(shifts))
        return totals_by(self._cell_of, on_x), totals_by(self._groups, constant)

    def _deepest(self, least: Floats, steps: Floats) -> Floats:
        """The tangent that cuts most off a point which is these steps from the corner.

        It lies as far above the least D as the steps add up to, if each counts for at most that
        far. Newton's method solves this equation, from the point's own D.
        """
        i, height = self._entries[0], self._total(steps * self._jumps)
        for _ in range(_NEWTON_STEPS):
            is_long = self._jumps > height[i]
            short, share = self._total(steps * self._jumps * ~is_long), self._total(steps * is_long)
            height = np.minimum(height, short / (1 - share).clip(min=LP_ERROR))
        return least + height

    def _total(self, values: Floats) -> Floats:
        """Of each term's entries."""
        return np.add.reduceat(values, self._starts)
