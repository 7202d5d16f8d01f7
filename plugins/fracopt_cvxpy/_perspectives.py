"""The atom t·f(u/t), entry by entry. CVXPY's own takes only a scalar variable for t."""

from __future__ import annotations

from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.atoms.atom import Atom
from cvxpy.atoms.elementwise.elementwise import Elementwise
from scipy.special import entr

FUNCTIONS = {"entr": entr, "exp": np.exp, "log": np.log}
_EVEN = (2, 4, 8, 16)  # CVXPY's other powers hold their argument above zero


class Perspective(Elementwise):  # type: ignore[misc]
    """`f` is a key of `FUNCTIONS` or an exponent. As typed, it has no value where t is zero."""

    def __init__(self, u: Any, t: Any, f: Any, is_never_negative: bool) -> None:
        self.f, self._is_never_negative = f, is_never_negative
        self._exponent = np.nan if f in FUNCTIONS else f
        super().__init__(u, t)

    def get_data(self) -> list[Any]:
        return [self.f, self._is_never_negative]

    def numeric(self, values: list[Any]) -> Any:
        u, t = values[0], np.where(values[1] > 0, values[1], np.nan)
        return t * (FUNCTIONS[self.f](u / t) if self.f in FUNCTIONS else (u / t) ** self.f)

    def sign_from_args(self) -> tuple[bool, bool]:
        return self._is_never_negative, False

    def is_atom_concave(self) -> bool:
        return self.f in ("entr", "log") or bool(0 < self._exponent < 1)

    def is_atom_convex(self) -> bool:
        return not self.is_atom_concave()

    def is_incr(self, k: int) -> bool:
        if k == 0 and self.f in _EVEN:
            return bool(self.args[0].is_nonneg())
        return k == 0 and (self.f in ("exp", "log") or bool(self._exponent > 0))

    def is_decr(self, k: int) -> bool:
        return bool(self._exponent < 0 if k == 0 else self._exponent > 1)

    def _grad(self, values: list[Any]) -> list[None]:
        return [None, None]

    def _domain(self) -> list[Any]:
        return [arg >= 0 for arg in self.args[self.f in ("exp", *_EVEN) :]]

    def cones(self, own: Any, u: Any, t: Any) -> list[Any]:
        """These hold the vector `own` beyond the atom of the affine vectors u and t."""
        if self.f in FUNCTIONS:
            triples = {"entr": (own, u, t), "exp": (u, t, own), "log": (own, t, u)}
            return [cp.ExpCone(*triples[self.f])]
        if self.f == 2:
            return [cp.SOC(own + t, cp.vstack([own - t, 2 * u]), axis=0)]
        ones = np.ones(own.shape)  # CVXPY 1.6 takes no scalar exponent for a vector of one
        if self.f > 1:
            return [cp.PowCone3D(own, t, u, ones / self.f), *([] if self.f in _EVEN else [u >= 0])]
        if self.f > 0:
            return [cp.PowCone3D(u, t, own, ones * self.f)]
        return [cp.PowCone3D(own, u, t, ones / (1 - self.f))]


def without_perspectives(constraints: list[Any]) -> list[Any]:
    """The same set for CVXPY's compiler, with a variable and cones for each perspective."""
    added: list[Any] = []

    def affine(arg: Any, shape: tuple[int, ...]) -> Any:
        flat = cp.vec(cp.multiply(np.ones(shape), replaced(arg)), order="F")
        if flat.is_affine():
            return flat
        beyond = cp.Variable(flat.size)
        added.append(beyond >= flat if flat.is_convex() else beyond <= flat)
        return beyond

    def replaced(node: Any) -> Any:
        if isinstance(node, Perspective):
            own = cp.Variable(node.shape, nonneg=node.is_nonneg())
            u, t = (affine(arg, node.shape) for arg in node.args)
            added.extend(node.cones(cp.vec(own, order="F"), u, t))
            return own
        if not isinstance(node, Atom | cp.Constraint) or Perspective not in node.atoms():
            return node
        return node.copy(list(map(replaced, node.args)))

    return [*map(replaced, constraints), *added]
