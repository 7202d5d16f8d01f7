"""The LP in (y, t), and the way back from its solution."""

from __future__ import annotations

from typing import TypeAlias

import attrs
import numpy as np
from numpy.typing import NDArray

from fracopt import Problem, Region

Floats: TypeAlias = NDArray[np.float64]


@attrs.frozen
class Transformation:
    """Minimise c·y + alpha·t on a cone, whose first rows come from the problem's `sources`."""

    costs: Floats
    cone: Region
    sources: NDArray[np.intp]
    rows: int

    def back(self, found: Floats, duals: Floats | None) -> tuple[Floats, bool, Floats | None]:
        """x = y/t, or the ray y if t = 0; whether it is a ray; and the duals of N − q·D there."""
        y, t = found[:-1], float(found[-1])
        if duals is not None:
            duals = np.bincount(self.sources, duals[: len(self.sources)], self.rows).astype(float)
        return (y / t, False, duals) if t > 0 else (y, True, duals)


def transform(problem: Problem) -> Transformation:
    """D is held at a typical value. With the usual 1, t = 1/D can sink to a solver's tolerance."""
    gamma = abs(problem.beta) + float(np.abs(problem.d).sum()) or 1.0
    cone, sources = problem.region.homogenised(problem.d, problem.beta, gamma)
    costs = np.concatenate([problem.c, [problem.alpha]])
    return Transformation(costs, cone, sources, len(problem.region.row_lower))
