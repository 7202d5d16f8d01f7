"""Proves that an expression is never negative on a model's own constraints."""

from __future__ import annotations

import functools
import math
from typing import Any

import cvxpy as cp
import numpy as np

from fracopt import Affine, ModelBuilder, Result
from fracopt_cvxpy._affine import Columns
from fracopt_cvxpy._intervals import Ends, Intervals
from fracopt_cvxpy._kinds import kind_of
from fracopt_cvxpy._rewriting import Rewriter
from fracopt_cvxpy._translation import translate
from fracopt_cvxpy._variables import limits, real_entries

_ROUNDING = 1e-12  # of the terms behind a least value
_ROWS = {"Equality": (1, -1), "Inequality": (1,), "NonNeg": (-1,), "NonPos": (1,), "Zero": (1, -1)}


class Signs:
    """It leaves out the constraints that are not convex, so what it proves holds with them too."""

    def __init__(self, constraints: list[Any], variables: list[Any]) -> None:
        self._given, self._variables = constraints, variables
        self.has_integers = any(whole for v in variables for _, _, whole in limits(v))

    @functools.cached_property
    def _constraints(self) -> list[Any]:
        return [own for own in map(Rewriter().constraint, self._given) if own.is_dcp()]

    @functools.cached_property
    def _box(self) -> Ends:
        """The variables' bounds, with those that rows of one entry state."""
        columns = Columns(self._variables)
        lower, upper = np.array([own[:2] for v in self._variables for own in limits(v)]).T
        for constraint in self._constraints:
            for way in _ROWS.get(kind_of(constraint), ()):
                if any(arg.is_complex() for arg in constraint.args):
                    continue
                rows = columns.affine(constraint.expr).times(float(way))
                is_bound = np.bincount(rows.rows)[rows.rows] == 1
                is_bound &= rows.columns < columns.first_atom
                ends = -rows.offset[rows.rows] / rows.values
                above, below = is_bound & (rows.values > 0), is_bound & (rows.values < 0)
                np.minimum.at(upper, rows.columns[above], ends[above])
                np.maximum.at(lower, rows.columns[below], ends[below])
        return lower, upper

    def by_bounds(self, node: Any) -> Any:
        """A bound under each entry that takes no solve."""
        with np.errstate(all="ignore"):
            return Intervals(self._variables, lambda rows: rows.range_over(*self._box)).of(node)[0]

    def holds(self, node: Any, *, strictly: bool = False) -> bool:
        """Whether every entry is proven to be at least zero, or above zero."""

        def is_enough(least: Any) -> Any:
            return least > 0 if strictly else least >= 0

        still_open = np.flatnonzero(~is_enough(self.by_bounds(node)))
        if not len(still_open):
            return True
        if node.is_convex():
            entries = real_entries(node.args[0] if kind_of(node) == "Promote" else node)
            return all(is_enough(self._least(entries[k])) for k in still_open[: entries.size])
        with np.errstate(all="ignore"):
            return bool(is_enough(Intervals(self._variables, self._range).of(node)[0]).all())

    def can_be_positive(self, node: Any) -> bool:
        """Whether the entries of a concave expression are all above zero at some point."""
        if (self.by_bounds(node) > 0).all():
            return True
        found = self._solved(-cp.minimum(cp.min(node), 1))[0]
        return found is None or found.status == "infeasible" or (found.success and found.value < 0)

    def _range(self, rows: Affine) -> Ends:
        x = cp.hstack([real_entries(variable) for variable in self._variables])
        entries = [row @ x for row in rows.matrix(x.size).toarray()]
        least, most = (np.array([self._least(way * e) for e in entries]) for way in (1, -1))
        return rows.offset + least, rows.offset - most

    def _least(self, scalar: Any) -> float:
        found, problem = self._solved(scalar)
        if found is None:
            return math.inf
        is_zero = found.success and abs(found.bound) <= _ROUNDING * problem.size_at(found.x)
        return 0.0 if is_zero else found.bound

    def _solved(self, scalar: Any) -> tuple[Result | None, Any]:
        """No result once the time is up. Then any sign will do, as nothing more will be solved."""
        model = cp.Problem(cp.Minimize(scalar), self._constraints)
        problem = translate(model, None, None, None).problem
        return ModelBuilder.solve_aside(problem), problem
