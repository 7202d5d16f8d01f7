"""The steps that every problem's region goes through. Each keeps x, and the rows' order."""

from __future__ import annotations

import attrs

from fracopt._problems.linear import Problem
from fracopt._problems.ratios import Ratios
from fracopt._run.context import SolveContext
from fracopt._sets.linear.numerics.lattice import with_whole_bounds
from fracopt._sets.linear.numerics.tightening import tighten, with_rows_as_bounds
from fracopt._sets.linear.presolve.ratio_constraints import Linearised, without_ratio_constraints


def presolve_region(context: SolveContext, problem: Problem | Ratios) -> Linearised:
    region = with_whole_bounds(problem.region) if problem.region.is_integer else problem.region
    linear = without_ratio_constraints(context, region, problem.row_names, problem.denominator_sign)
    if not context.tightens:
        return linear
    # In an LP, a new bound would take the dual of the row that it came from.
    region = tighten(
        with_rows_as_bounds(linear.region) if linear.region.is_integer else linear.region
    )
    return linear if region is linear.region else attrs.evolve(linear, region=region)
