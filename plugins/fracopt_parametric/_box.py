"""The least ratio within the variables' bounds alone."""

from __future__ import annotations

import numpy as np

from fracopt import Problem


def best_ratio_without_rows(problem: Problem) -> float:
    """Dinkelbach's method, in which each variable goes to the bound that its cost asks for.

    It is only a starting value, and is 0 where D is not positive throughout the box.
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

    q = min(ratio_at(0.0), float((c[is_ray] / d[is_ray]).min(initial=np.inf)))
    while (lesser := ratio_at(q)) < q:
        q = lesser
    return q if np.isfinite(q) else 0.0
