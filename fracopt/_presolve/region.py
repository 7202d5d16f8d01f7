"""The steps that every problem's region goes through. Each keeps x, and the rows' order."""

from __future__ import annotations

import attrs

from fracopt._numerics.tightening import tighten
from fracopt._presolve.ratio_constraints import Linearised, without_ratio_constraints
from fracopt._problems.linear import Problem
from fracopt._problems.ratios import Ratios
from fracopt._run.context import SolveContext


def presolve_region(context: SolveContext, problem: Problem | Ratios) -> Linearised:
    linear = without_ratio_constraints(context, problem.region, problem.row_names)
    if context.tightens and (tightened := tighten(linear.region)) is not linear.region:
        return attrs.evolve(linear, region=tightened)
    return linear
