"""The biobjective methods, which look for the best ratio among the supported points of (N, D)."""

from __future__ import annotations

import fracopt
from fracopt_biobjective._modified_weighted_sum import ModifiedWeightedSum
from fracopt_biobjective._weighted_sum import FullWeightedSum


@fracopt.hookimpl
def fracopt_strategies() -> list[fracopt.Strategy]:
    return [FullWeightedSum(), ModifiedWeightedSum()]
