"""Brings several ratios to the form that is searched: minimised, with every D ≥ 0."""

from __future__ import annotations

from typing import TypeVar

import numpy as np

from fracopt._problems.arrays import Floats, row_of_each_entry, with_entries
from fracopt._problems.base import direction_of
from fracopt._problems.ratios import Ratios, stated_sides
from fracopt._problems.region import Region
from fracopt._run.context import SolveContext
from fracopt._sets.linear.presolve.denominator import side_of
from fracopt._sets.linear.presolve.region import presolve_region

R = TypeVar("R", bound=Ratios)
_SMALLEST_EXPONENT = 10  # of two; a smaller D sinks into the tolerances of the rows N − q·D


def normalise(context: SolveContext, problem: R) -> R:
    """The same problem in the same x, with sense "min", every D ≥ 0 and only linear rows.

    If the user maximises, each of its ratios is minus the user's. Raises `DenominatorError`
    if a denominator takes both signs.
    """
    return with_normal_signs(context, problem, presolve_region(context, problem).region)


def with_normal_signs(context: SolveContext, problem: R, region: Region) -> R:
    sides = np.ones(len(problem.beta))
    if problem.denominator_sign is not None:
        sides = stated_sides(problem)
        rows = with_entries(problem.D, problem.D.data * sides[row_of_each_entry(problem.D)])
        region = region.with_rows(rows, -sides * problem.beta, np.full(len(sides), np.inf))
    else:
        for i in np.flatnonzero(region.range_of(problem.D, problem.beta)[0] < 0):
            d = problem.D[[i]].toarray()[0]
            sides[i] = side_of(context, d, float(problem.beta[i]), region, f"ratio {i}")
    sides = sides * _scales(problem)
    top = direction_of(problem.sense) * sides
    return type(problem)(
        *(
            with_entries(A, A.data * signs[row_of_each_entry(A)])
            for A, signs in ((problem.C, top), (problem.D, sides))
        ),
        alpha=top * problem.alpha,
        beta=sides * problem.beta,
        region=region,
    )


def _scales(problem: Ratios) -> Floats:
    """For each ratio in a tiny unit, the power of two that brings its D near 1; else 1."""
    sizes = np.maximum(abs(problem.D).max(axis=1).toarray().ravel(), np.abs(problem.beta))
    exponents = np.frexp(sizes)[1]
    return np.ldexp(1.0, np.where(exponents < -_SMALLEST_EXPONENT, -exponents, 0))
