"""An objective on a set that has cones beside its rows."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from fracopt._errors import ProblemError
from fracopt._problems.affine import Affine
from fracopt._problems.arrays import Floats
from fracopt._problems.atoms import Atoms
from fracopt._problems.base import RatioProblem
from fracopt._problems.cones import Cones, ConicSet
from fracopt._problems.linear import Problem
from fracopt._problems.ratios import Ratios
from fracopt._problems.wrapping import Wrapping
from fracopt._tolerances import NOISE, ROUNDING


@attrs.frozen(eq=False, repr=False, getstate_setstate=False)
class ConicProblem(Wrapping):
    """The objective of `inner`, on the points of its region that are also in `set`.

    Args:
        inner: A `Problem`, `MinimaxProblem`, `SumProblem` or `LogRatioProblem`.
        set: A `ConicSet`. Its first variables are those of `inner`, and it may have more.
        atoms: From a modelling layer, the `Atoms` behind the last variables of `inner`. A result's
            x leaves those out.

    Raises:
        ProblemError: The set does not fit the problem, or is not finite.

    Examples:
        The steepest line from (0, −5) that touches the disc of radius 3:

        >>> import fracopt
        >>> slope = fracopt.Problem([1, 0], [0, 1], beta=5, bounds=(None, None), sense="max")
        >>> rows = fracopt.Affine.of([[0, 0], [1, 0], [0, 1]], [3, 0, 0])
        >>> disc = fracopt.ConicSet([False, False], conic=rows, cones=fracopt.Cones(soc=(3,)))
        >>> round(fracopt.solve(fracopt.ConicProblem(slope, disc)).value, 6)
        0.75
    """

    set: ConicSet
    atoms: Atoms = attrs.field()

    @atoms.default
    def _no_atoms(self) -> Atoms:
        return Atoms(len(self.inner.region.lower) if hasattr(self.inner, "region") else 0)

    def __attrs_post_init__(self) -> None:
        own = self.set
        if not isinstance(self.inner, Problem | Ratios) or not isinstance(own, ConicSet):
            raise ProblemError("A ConicProblem needs a problem with linear rows, and a ConicSet.")
        _require_sound(own)
        columns = max(part.columns.max(initial=-1) + 1 for part in own.parts)
        if own.n < max(columns, len(self.region.lower)):
            raise ProblemError(
                f"The set's `whole` has {own.n} entries, but its rows and the problem have "
                f"{max(columns, len(self.region.lower))} variables."
            )
        if len(own.conic) != len(own.cones.owners):
            raise ProblemError(
                f"The set has {len(own.conic)} conic rows, but its cones need "
                f"{len(own.cones.owners)}."
            )
        if not all(np.isfinite(a).all() for p in own.parts for a in (p.values, p.offset)):
            raise ProblemError("A nonlinear term of the model holds a NaN or an infinite number.")

    def __repr__(self) -> str:
        cones = len(np.unique(self.set.cones.owners))
        return f"<ConicProblem: {self.inner!r} with {cones} cones>"

    @property
    def holds_user_objects(self) -> bool:
        return type(self.atoms) is not Atoms

    @property
    def whole(self) -> Any:
        """For each variable of the set, whether it must be whole."""
        own = self.region.integrality
        return self.set.whole | np.pad(own, (0, self.set.n - len(own)))

    def replace(self, **changes: Any) -> ConicProblem:
        """On the same set, with the changes that the `replace` of `inner` takes."""
        return attrs.evolve(self, inner=self.inner.replace(**changes))

    def lifted(self, x: Any) -> Floats:
        """A result's x, with the columns of the atoms."""
        return self.atoms.completed(np.pad(x, (0, self.set.n - len(x))))[: len(self.region.lower)]

    def value_at(self, x: Any) -> float:
        return float(self.inner.value_at(self.lifted(x)))

    def size_at(self, x: Any) -> float:
        """Enlarged, as a conic solver's point is good to `NOISE` and not to rounding.

        Terms also cancel inside an atom, which shows in how much a small move changes the value.
        """
        moved = x * (1 + NOISE * np.random.default_rng(0).uniform(-1, 1, len(x)))
        change = np.nan_to_num(abs(self.value_at(moved) - self.value_at(x)), posinf=0.0)
        return float(NOISE * self.inner.size_at(self.lifted(x)) + change) / ROUNDING

    def variables_at(self, x: Any) -> Any:
        return self.atoms.variables_at(x) or self.inner.variables_at(x)


@attrs.frozen(eq=False)
class ConicRatio(RatioProblem):
    """What a strategy for one ratio is shown of a `ConicProblem`.

    Where `count` is above 1 it stands for the worst of that many ratios, and a subproblem's
    minimum is that of the largest N − q·D.
    """

    problem: ConicProblem

    @property
    def sense(self) -> str:
        return self.problem.sense

    @property
    def count(self) -> int:
        return int(np.size(self.problem.inner.beta))

    @property
    def is_integer(self) -> bool:
        """Whether any variable must be whole."""
        return bool(self.problem.whole.any())

    def image(self, x: Any) -> tuple[float, float]:
        top, bottom = self.problem.inner.image(self.problem.lifted(x))
        return top, bottom


def _require_sound(points: ConicSet) -> None:
    cones = points.cones
    has_its_types = isinstance(cones, Cones) and all(isinstance(p, Affine) for p in points.parts)
    if not has_its_types or points.whole.ndim != 1:
        raise ProblemError(
            "A ConicSet needs a flag for each variable, three Affine maps, and a Cones."
        )
    if np.ndim(cones.soc) != 1 or np.shape(cones.rotated) != np.shape(cones.soc):
        raise ProblemError("soc must list the cones' sizes, and rotated have a flag for each.")
    sizes = [
        *(np.array(cones.soc, dtype=float) - cones.rotated),
        *np.ravel(cones.psd),
        cones.exp + 1,
    ]
    if not all(size >= 1 and size % 1 == 0 for size in sizes):
        raise ProblemError("A cone's size must be a whole number: at least 1, or 2 if rotated.")
    for exponents in [*([a, 1 - a] for a in np.ravel(cones.power)), *cones.general_power]:
        if not (np.min(exponents) > 0 and abs(np.sum(exponents) - 1) <= ROUNDING):
            raise ProblemError("A power cone's exponents must be positive, and add up to 1.")
