"""Finds out whether a whole CVXPY model is a ratio of quadratics, and translates it."""

from __future__ import annotations

import functools
from typing import Any

import cvxpy as cp
import numpy as np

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
_MOST_COLUMNS = 4000  # the matrices are dense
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
        return equations, *(others[0] if others else (None, False))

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
        direction = 1 if self._sense == "min" else -1
        if is_equation or (row is not None and not self._bends(row, "row", 1)):
            return False
        side = -1 if self._bottom.is_constant() and value_of(self._bottom) < 0 else 1
        if not self._bends(self._top, "top", side * direction):
            return False
        if self._bends(self._bottom, "bottom", -1):
            return True
        # Over a convex denominator it is convex where the best ratio is a gain.
        if not self._bends(self._bottom, "bottom", 1):
            return False
        if not _has_a_matrix(self._top) and (direction * self._top).is_nonneg():
            return False
        frame = Frame(self.problem, centre_of(self.problem))
        return bool(frame.is_empty or frame.cone.least(direction * frame.N).value < -ZERO)

    def _bends(self, expression: Any, part: str, way: int) -> bool:
        """Whether way·expression is convex. CVXPY's own test of a large matrix is slow."""
        if not _has_a_matrix(expression) and (way * expression).is_convex():
            return True
        form: Quadratic = getattr(self.problem, part)
        M = way * form.matrix(np.eye(self._reader.width)[:, :-1])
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
