"""Finds out whether a whole CVXPY model is a ratio of quadratics, and translates it."""

from __future__ import annotations

import functools
from typing import Any

import cvxpy as cp
import numpy as np
import scipy.sparse as sp

from fracopt import ProblemError, Result, Translation
from fracopt_cvxpy._affine import value_of
from fracopt_cvxpy._evaluation import Evaluation
from fracopt_cvxpy._kinds import kind_of
from fracopt_cvxpy._quadratics.driver import centre_of
from fracopt_cvxpy._quadratics.frame import Frame
from fracopt_cvxpy._quadratics.problem import Quadratic, QuadraticRatio
from fracopt_cvxpy._quadratics.reader import NotQuadratic, Reader, under_a_norm
from fracopt_cvxpy._quadratics.sphere import ZERO
from fracopt_cvxpy._rising import scaled_and_shifted
from fracopt_cvxpy._translation import store_status
from fracopt_cvxpy._variables import by_name

_ROWS = {"Equality": 0, "Zero": 0, "Inequality": 1, "NonPos": 1, "NonNeg": -1}
_MOST_COLUMNS = 3001  # the matrices are dense
_FEW_COLUMNS = 200
_SEMIDEFINITE = 2e-6  # of a correlation: the most that the convex route forgives


def has_few_inequalities(model: Any) -> bool:
    rows = [row for row in model.constraints if _ROWS.get(kind_of(row)) != 0]
    return sum(row.size for row in rows) <= 1


class QuadraticModel:
    """Raises `NotQuadratic` unless the objective is a ratio of quadratics, whatever the rows."""

    def __init__(self, model: Any, goal: Any, variables: list[Any], sense: str) -> None:
        self._model, self._goal, self._variables, self._sense = model, goal, variables, sense
        self._reader = reader = Reader(variables)
        weight, inside, constant = scaled_and_shifted(goal)
        top, bottom = goal, cp.Constant(1.0)
        if kind_of(inside) == "DivExpression":
            top, bottom = inside.args
            top = top if weight == 1 else weight * top
            top = top + constant * bottom if constant else top
        self._top, self._bottom = top, bottom
        self.has_squares = max(reader.degree(top), reader.degree(bottom)) > 1
        if top.is_complex() or bottom.is_complex() or reader.width > _MOST_COLUMNS:
            raise NotQuadratic

    @functools.cached_property
    def _rows(self) -> tuple[list[Any], Any, bool]:
        """The linear equations, the one other row if any, and whether that is an equation."""
        equations, others = [], []
        for variable in self._variables:
            flags = variable.attributes.items()
            if any(v is not None and v is not False and name != "complex" for name, v in flags):
                raise NotQuadratic
        for constraint in self._model.constraints:
            if (way := _ROWS.get(kind_of(constraint))) is None:
                raise NotQuadratic
            body = _squared(constraint)
            if self._reader.degree(body) < 2 and way == 0:
                equations.append(body)
            else:
                others.append((-body if way < 0 else body, way == 0))
        if len(others) > 1 or any(body.size > 1 or body.is_complex() for body, _ in others):
            raise NotQuadratic
        row, is_equation = others[0] if others else (None, False)
        return equations, row, is_equation

    @functools.cached_property
    def problem(self) -> QuadraticRatio:
        reader, (equations, row, is_equation) = self._reader, self._rows
        rows = np.vstack([np.zeros((0, reader.width)), *map(reader.affine, equations)])
        if not np.isfinite(rows).all():
            raise ProblemError("A linear equation holds a NaN or an infinite number.")
        return QuadraticRatio(
            reader.quadratic(self._top),
            reader.quadratic(self._bottom),
            np.r_[rows.real, rows.imag] if np.iscomplexobj(rows) else rows,
            None if row is None else reader.quadratic(row),
            is_equation,
            self._sense,
            lambda x: by_name(self._variables, reader.values(x)),
        )

    def is_convex(self) -> bool:
        """Whether a conic solver can take it. Raises `NotQuadratic` if the rows do not suit."""
        _, row, is_equation = self._rows
        if is_equation or (row is not None and not self._bends(row, "row", 1)):
            return False
        side = self._side()
        way = side if self._sense == "min" else -side
        if not self._bends(self._top, "top", way):
            return False
        if self._reader.degree(self._bottom) < 2:
            return True
        # A loss must be over a concave denominator, and a gain over a convex one.
        is_concave = self._bends(self._bottom, "bottom", -side)
        if not is_concave and not self._bends(self._bottom, "bottom", side):
            return False
        if self._bends(self._top, "top", way, is_positive=True):
            return is_concave
        if self._frame is None:
            return True
        return is_concave != (self._frame.cone.least(way * self._frame.N).value < -ZERO)

    @functools.cached_property
    def _frame(self) -> Frame | None:
        """None for a large model: if it may be convex, dense eigenvalues must not hold it up."""
        if self._reader.width > _FEW_COLUMNS:
            return None
        frame = Frame(self.problem, centre_of(self.problem))
        return None if frame.is_empty else frame

    def _side(self) -> int:
        """−1 if the denominator is known to be never positive."""
        if not self._bottom.variables():
            return -1 if value_of(self._bottom) < 0 else 1
        if (not _has_a_matrix(self._bottom) and self._bottom.is_nonneg()) or self._frame is None:
            return 1
        return -1 if self._frame.cone.least(-self._frame.D).value >= -ZERO else 1

    def _bends(self, expression: Any, part: str, way: int, *, is_positive: bool = False) -> bool:
        """Whether way·expression is convex; or with `is_positive`, never negative.

        CVXPY's own test of a large matrix is slow.
        """
        if not _has_a_matrix(expression):
            if (way * expression).is_nonneg() if is_positive else (way * expression).is_convex():
                return True
            if self._reader.degree(expression) < 2:
                return False
        form: Quadratic = getattr(self.problem, part)
        n = self._reader.width
        M = way * form.matrix(sp.eye_array(n, n if is_positive else n - 1, format="csr"))
        try:
            np.linalg.cholesky(M + np.diag(_SEMIDEFINITE * abs(M.diagonal()) + 1e-300))
        except np.linalg.LinAlgError:
            return False
        return True

    def translation(self) -> Translation:
        model, variables, values = self._model, self._variables, self._reader.values

        def write_back(result: Result) -> None:
            has_a_point = result.x is not None and result.status != "not_attained"
            found = values(result.x) if has_a_point else [None] * len(variables)
            for variable, value in zip(variables, found, strict=True):
                variable.save_value(value)
            for constraint in model.constraints:
                constraint.dual_variables[0].save_value(None)
            store_status(model, result)

        checker = Evaluation(self._goal, list(model.constraints), variables, values)
        return Translation(self.problem, write_back, checker=checker)


def _has_a_matrix(expression: Any) -> bool:
    return any(kind.__name__ == "QuadForm" for kind in expression.atoms())


def _squared(constraint: Any) -> Any:
    """Its left side less its right. Where a norm is compared with a number, both are squared."""
    for sign, sides in ((1, constraint.args), (-1, constraint.args[::-1])):
        if len(sides) == 2 and sides[1].is_constant() and under_a_norm(sides[0]) is not None:
            radius = np.asarray(value_of(sides[1]), dtype=float)
            return sign * (cp.square(sides[0]) - radius * abs(radius))
    return constraint.expr
