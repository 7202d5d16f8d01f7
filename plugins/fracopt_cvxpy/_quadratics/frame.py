"""A ratio of quadratics on the unit sphere, by x = y/t.

The ratio and the row are the same at every multiple of (y, t). So an unbounded set becomes a
compact one, on which every step has a minimum, and its points at infinity are those with t = 0.
"""

from __future__ import annotations

import contextlib
from typing import Any

import numpy as np
import scipy.linalg

from fracopt_cvxpy._quadratics.problem import Quadratic, QuadraticRatio
from fracopt_cvxpy._quadratics.sphere import ZERO, Cone, null_space

_FAR = 1e-7  # a smaller t may be the error of an eigenvector
_SMALL_RADIUS = 1e-2  # squared, as a share of the distance to the centre
_TIE = 1e-9  # eigenvalues that differ by less are one
_SLOPE = 1e-6  # a smaller gradient may be the error of an eigenvector


class Frame:
    """(y, t) = basis·z meets the equations for every z. `is_empty` if no x meets the row too.

    `N` and `D` are the matrices over z, divided by their `units`. `centre` meets the equations.
    """

    N: Any
    D: Any
    _G: Any

    def __init__(self, problem: QuadraticRatio, centre: Any) -> None:
        self._problem, n = problem, len(centre)
        self.basis = np.eye(n + 1)
        self.basis[:n, n] = centre
        forms = problem.top, problem.bottom, problem.row or Quadratic([])
        matrices = [form.matrix(self.basis) for form in forms]
        for form, M in zip(forms, matrices, strict=True):
            if form.is_zero_at(self.basis[:, n], 0.0):
                M[n, n] = 0.0  # and not its rounding, which would pass for a length
        scales = _scales(matrices, centre)
        self.basis *= scales
        self._keep([M * scales * scales[:, None] for M in matrices])
        self._is_bounded = _is_definite(self._G[:n, :n]) and (
            problem.is_equation or self._G[0, 0] > 0
        )
        # Without constants, x may be scaled onto an ellipsoid about the origin at the very end.
        self.is_scale_free = not any(a.any() for a in (centre, self.N[n], self.D[n])) and (
            problem.row is None
            or (self._is_bounded and not self._G[n, :n].any() and self._G[n, n] * self._G[0, 0] < 0)
        )
        if len(problem.equations):
            rows = problem.equations[:, :n] * scales[:n]
            free = scipy.linalg.null_space(rows / _largest(rows, axis=1)[:, None])
            self._restrict(scipy.linalg.block_diag(free, 1.0))
        self.is_scale_free &= len(self.N) > 1
        if self.is_scale_free:
            self.basis, self.N, self.D = self.basis[:, :-1], self.N[:-1, :-1], self.D[:-1, :-1]
        elif problem.is_equation and abs(self._G[:-1, :-1]).max(initial=0.0) <= ZERO:
            # The row is linear. As t times a linear function, it would hold wherever t is zero.
            plane = np.append(2 * self._G[-1, :-1], self._G[-1, -1])
            self._G = np.outer(plane, plane) / max(plane @ plane, ZERO)
        self.cone = Cone(None if self.is_scale_free else self._G, problem.is_equation)
        self.row_centre = self._far_centre()
        if self.cone.basis is not None:
            self._restrict(self.cone.basis)
        self.is_empty = not self.is_scale_free and np.linalg.norm(self.basis[n]) <= _FAR

    def _far_centre(self) -> Any:
        """The centre of the row, if that is far away beside its radius."""
        G = self._G
        if not G[:-1, -1].any():
            return None
        u = scipy.linalg.lstsq(G[:-1, :-1], -G[:-1, -1], ZERO, lapack_driver="gelsy")[0]
        z = np.append(u, 1.0)
        return self.x_of(z) if abs(z @ G @ z) <= _SMALL_RADIUS * abs(G[-1, -1]) else None

    def _keep(self, matrices: list[Any]) -> None:
        self.units = [float(_largest(M)) for M in matrices]
        self.N, self.D, self._G = (M / unit for M, unit in zip(matrices, self.units, strict=True))

    def _restrict(self, V: Any) -> None:
        self.basis = self.basis @ V
        self.N, self.D, self._G = (V.T @ M @ V for M in (self.N, self.D, self._G))

    def whiten(self, B: Any) -> bool:
        """Make the sphere zᵀBz = 1, if B is definite. Where B is D, one step finds the optimum."""
        try:
            root = scipy.linalg.cholesky(B, lower=True, check_finite=False)
        except np.linalg.LinAlgError:
            return False
        inverse = scipy.linalg.lapack.dtrtri(root, lower=1)[0]
        if not np.linalg.norm(inverse) ** 2 * ZERO < 1:
            return False
        self.basis, problem = self.basis @ inverse.T, self._problem
        row = problem.row if problem.row and self.cone.G is not None else Quadratic([])
        self._keep([form.matrix(self.basis) for form in (problem.top, problem.bottom, row)])
        self.cone = Cone(None if self.cone.G is None else self._G, problem.is_equation)
        return True

    def with_the_row(self, M: Any) -> Any:
        """M plus the multiple of the row that gives it the greatest least eigenvalue."""
        return M if self.cone.G is None else M + self.cone.least(M).multiplier * self._G

    def is_far(self, z: Any) -> bool:
        if self.is_scale_free or self._is_bounded:
            return False
        return bool(abs(self.basis[-1] @ z) <= _FAR * np.linalg.norm(self.basis[-1]))

    def x_of(self, z: Any) -> Any:
        point = self.basis @ z
        y, t = point[:-1], point[-1]
        if self.is_scale_free:
            t, row = np.linalg.norm(y), self._problem.row
            if row is not None:
                t = np.sqrt(-row.at(np.append(y, 0.0)) / row.at(np.append(0 * y, 1.0)))
        with np.errstate(all="ignore"):
            return y / t + 0.0

    def near(self, z: Any, step: float) -> Any:
        """A point of the cone about this far from z, with a greater |t|."""
        t = self.basis[-1] / (np.linalg.norm(self.basis[-1]) or 1.0)
        pull = z + step * np.copysign(1.0, t @ z) * t
        return self.cone.least(-np.outer(pull, pull)).z

    def finite_tie(self, z: Any, M: Any) -> Any:
        """A point with t ≠ 0 at which M is zero, as at z; or None. M is nowhere negative."""
        multiplier = self.cone.least(M).multiplier
        ties = null_space(M + multiplier * self._G if multiplier else M, _TIE)
        t = self.basis[-1]
        other = self._least_within(ties, -np.outer(t, t) / (t @ t), abs(multiplier) > _TIE)
        if other is None or self.is_far(other):
            return None
        if abs(other @ self.D @ other) > _FAR:
            return other
        return min(z + other, z - other, key=lambda own: own @ self._G @ own) / np.sqrt(2)

    def pole(self, N: Any, P: Any, is_on_the_row: bool) -> Any:
        """A zero of D beside which N/D falls without end, or None.

        P is semidefinite, and is D plus a multiple of the row, which is not 0 if `is_on_the_row`.
        """
        zeros = null_space(P)
        z = self._least_within(zeros, N, is_on_the_row)
        if z is None or z @ N @ z > ZERO:
            return None
        if z @ N @ z < -_TIE:
            return z
        # The ratio is 0/0 here. D has no slope along the row, so it is unbounded if N has one.
        if self.cone.G is None:
            flat = zeros @ null_space(zeros.T @ N @ zeros)
            z = flat[:, np.linalg.norm(N @ flat, axis=0).argmax()] if flat.size else z
        slope = N @ z
        if self.cone.G is not None and z @ self._G @ z > -_TIE:
            normal = self._G @ z
            slope = slope - normal * (normal @ slope) / (normal @ normal or 1.0)
        return z if np.linalg.norm(slope) > _SLOPE else None

    def blind_spots(self, N: Any, P: Any, is_on_the_row: bool) -> list[Any]:
        """Points at which N and D are both so small that the matrices do not show their ratio."""
        small = null_space(P, _TIE)
        z = self._least_within(small, N, is_on_the_row)
        if z is None:
            z = self.cone.least(self.D if self.D.trace() >= 0 else -self.D).z
            return [z] if max(abs(z @ self.D @ z), z @ N @ z) <= _SLOPE else []
        if z @ N @ z > _SLOPE:
            return []
        return [z] if is_on_the_row else [z, *small.T]

    def _least_within(self, V: Any, M: Any, is_on_the_row: bool) -> Any:
        """The best point of the cone in the span of V, or None if that has none."""
        G = None if self.cone.G is None else V.T @ self._G @ V
        cone = Cone(G, self.cone.is_equation or is_on_the_row)
        V = V if cone.basis is None else V @ cone.basis
        return V @ cone.least(V.T @ M @ V).z if V.size else None


def _largest(M: Any, axis: int | None = None) -> Any:
    largest = abs(M).max(axis=axis, initial=0.0)
    return np.where(largest > 0, largest, 1.0)


def _is_definite(M: Any) -> bool:
    sizes = np.sqrt(abs(M.diagonal()))
    with contextlib.suppress(np.linalg.LinAlgError):
        if sizes.all():
            root = np.linalg.cholesky(np.sign(M[0, 0]) * M / sizes / sizes[:, None])
            return bool(root.diagonal().min() ** 2 > ZERO)
    return False


def _scales(matrices: list[Any], centre: Any) -> Any:
    """A unit for each variable, from the diagonals; and 1 for t, at the row's own length."""
    N, D, G = matrices
    weights = sum(abs(M.diagonal()[:-1]) / _largest(M.diagonal()[:-1]) for M in matrices)
    scales = 1 / np.sqrt(np.where(weights > 0, weights, 1.0))
    for M in (G, D, N):
        square = abs(M[:-1, :-1] * scales * scales[:, None]).max()
        linear, constant = abs(M[-1, :-1] * scales).max(), abs(M[-1, -1])
        length = max(linear / square, np.sqrt(constant / square)) if square else 0.0
        if length > 10 * ZERO * abs(centre / scales).max():
            return np.append(scales * length, 1.0)
    return np.append(scales, 1.0)
