"""The parametric methods, which look for the root of F(q) = min N − q·D."""

from __future__ import annotations

import fracopt
from fracopt_parametric._bisection import Bisection
from fracopt_parametric._modified_bisection import ModifiedBisection
from fracopt_parametric._newton import Dinkelbach, Newton
from fracopt_parametric._warm_dinkelbach import WarmDinkelbach


@fracopt.hookimpl
def fracopt_strategies() -> list[fracopt.Strategy]:
    return [Dinkelbach(), Newton(), WarmDinkelbach(), Bisection(), ModifiedBisection()]
