"""Whether a point is in a cone, for the cones whose residual CVXPY has no formula for.

CVXPY finds that residual with a solver, whose own error can exceed the tolerance, or not at all.
Here the point is moved by the tolerance toward the cone's inside, and must then be in the cone.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import rel_entr


def _in_exponential_cone(cone: Any, sides: list[Any], tolerance: float) -> bool:
    """y·exp(x/y) ≤ z."""
    x, y, z = sides
    return bool(np.all(x - tolerance <= -rel_entr(y + tolerance, z + tolerance)))


def _in_power_cone(cone: Any, sides: list[Any], tolerance: float) -> bool:
    """x^a·y^(1 − a) ≥ |z|."""
    x, y, z = (np.ravel(side) for side in sides)
    bases, a = np.array([x, y]) + tolerance, np.ravel(cone.alpha.value)
    mean = bases[0] ** a * bases[1] ** (1 - a)
    return bool((bases >= 0).all() and (mean + tolerance >= np.abs(z)).all())


def _in_general_power_cone(cone: Any, sides: list[Any], tolerance: float) -> bool:
    """The product of W^a along the axis is at least |z|."""
    bases, z = sides[0] + tolerance, sides[1]
    mean = np.prod(bases**cone.alpha.value, axis=cone.axis if bases.ndim > 1 else None)
    return bool((bases >= 0).all() and (mean + tolerance >= np.abs(z)).all())


def _in_entropy_cone(cone: Any, sides: list[Any], tolerance: float) -> bool:
    """x·log(x/y) ≤ z, with the cone's own approximation of the logarithm."""
    x, y, z = (np.asarray(side) + tolerance for side in sides)
    return bool((x > 0).all() and (y > 0).all() and (z >= -x * _logarithm(cone, y / x)).all())


def _in_operator_entropy_cone(cone: Any, sides: list[Any], tolerance: float) -> bool:
    """The same for matrices: Z + √X·log(√X⁻¹·Y·√X⁻¹)·√X is positive semidefinite."""
    if any(np.abs(side - side.conj().T).max() > tolerance for side in sides):
        return False
    X, Y, Z = (side + tolerance * np.eye(len(side)) for side in sides)
    if min(np.linalg.eigvalsh(X)[0], np.linalg.eigvalsh(Y)[0]) <= 0:
        return False
    root = np.linalg.cholesky(X)  # any factor of X gives the same product as its square root
    inverse = np.linalg.inv(root)
    values, vectors = np.linalg.eigh(inverse @ Y @ inverse.conj().T)
    outer = root @ vectors
    return bool(np.linalg.eigvalsh(Z + (outer * _logarithm(cone, values)) @ outer.conj().T)[0] >= 0)


def _logarithm(cone: Any, values: Any) -> Any:
    """log v = 2^k·∫₀¹ u/(t·u + 1) dt with u = v^(1/2^k) − 1, by Gauss's rule of m nodes."""
    nodes, weights = np.polynomial.legendre.leggauss(cone.m)
    u = np.expm1(np.log(values) / 2**cone.k)[..., None]
    return 2**cone.k * (u / ((nodes + 1) / 2 * u + 1)) @ (weights / 2)


MEMBERSHIP: dict[str, Callable[[Any, list[Any], float], bool]] = {
    "ExpCone": _in_exponential_cone,
    "OpRelEntrConeQuad": _in_operator_entropy_cone,
    "PowCone3D": _in_power_cone,
    "PowCone3DApprox": _in_power_cone,
    "PowConeND": _in_general_power_cone,
    "RelEntrConeQuad": _in_entropy_cone,
}
"""Each takes the constraint, the values of its arguments, and the tolerance."""
