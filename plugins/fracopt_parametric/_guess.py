"""A guess at the least ratio, from the costs and the variables' bounds alone."""

from __future__ import annotations

import numpy as np

from fracopt import Problem


def guess_without_rows(problem: Problem) -> float:
    """Dinkelbach's method, in which each variable goes to the bound that its cost asks for.

    It is 0 where D is not positive throughout the bounds.
    """
    c, d, lower, upper = problem.c, problem.d, problem.region.lower, problem.region.upper
    if not problem.denominator_range()[0] > 0:
        return 0.0
    is_ray = (np.isinf(lower) | np.isinf(upper)) & (d != 0)
    finite = np.clip(0.0, lower, upper)
    lower, upper = (np.where(np.isinf(bound), finite, bound) for bound in (lower, upper))

    def ratio_at(q: float) -> float:
        top, bottom = problem.image(np.where(c < q * d, upper, lower))
        return top / bottom if bottom > 0 else 0.0

    slope = float((c[is_ray] / d[is_ray]).min(initial=np.inf))
    q = min(ratio_at(0.0), max(slope, _diluted_gain(problem)) if slope < 0 else slope)
    while (lesser := ratio_at(q)) < q:
        q = lesser
    return q if np.isfinite(q) else 0.0


def _diluted_gain(problem: Problem) -> float:
    """Rows seldom let a gainful variable grow alone, so its gain is spread over all of D.

    The more the costs outweigh the gains, the nearer to 0 the best ratio tends to be.
    """
    sizes = np.abs(problem.c)
    gains = float(sizes[problem.c < 0].sum())
    return -gains / float(np.abs(problem.d).sum()) * (gains / float(sizes.sum())) ** 2 / 2
