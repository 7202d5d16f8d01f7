"""When the columns of atoms may stand for the atoms in a search that knows only linear ratios."""

from __future__ import annotations

import numpy as np

from fracopt._errors import UnsupportedError
from fracopt._objectives.convex.ratios import ConvexRatios, stated
from fracopt._objectives.convex.signs import SignedSet
from fracopt._problems.conic import ConicProblem
from fracopt._problems.log_ratio import LogRatioProblem
from fracopt._problems.sum import SumProblem


def exact_ratios(signed: SignedSet, problem: ConicProblem) -> ConvexRatios:
    """The ratios with their signs. A sum is refused unless each term pushes its columns home.

    One ratio need only do so at the optimum. A term of a sum must wherever it is.
    """
    signed.linearise()
    inner, atoms = problem.inner, problem.atoms
    tops, bottoms = stated(inner)
    if isinstance(inner, LogRatioProblem):
        if (np.append(tops.columns, bottoms.columns) >= atoms.first).any():
            raise UnsupportedError("In a sum of logarithms of ratios, the ratios must be linear.")
        return ConvexRatios.of(inner, np.ones(len(bottoms)), atoms)
    ratios = ConvexRatios.of(inner, signed.sides_of(bottoms), atoms)
    if isinstance(inner, SumProblem):
        box = signed.box()
        for ends, side in ((ratios.least, 1.0), (ratios.most, -1.0)):
            has_an_end = np.isfinite(ends)
            beyond = ratios.parametric(np.where(has_an_end, ends, 0.0)).times(side)
            if (beyond.least(*box)[has_an_end] < 0).any():
                raise UnsupportedError(
                    "In a sum, a ratio whose denominator is not affine needs a numerator that its "
                    "atoms or the variables' bounds keep from being negative. "
                    f"The objective is {atoms.objective}."
                )
    return ratios
