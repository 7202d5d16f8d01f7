"""Drivers that stand around the driver of an objective, whatever that objective is.

`domain` keeps out the points at which a model has no value. `centring` moves far variables to the
origin. `settling` makes sure that an answer does not rest on a solver's tolerance.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from fracopt._objectives.reductions.centring import CentredDriver, centre_of
from fracopt._objectives.reductions.domain import DomainDriver
from fracopt._objectives.reductions.settling import SettlingDriver
from fracopt._problems.linear import Problem
from fracopt._problems.ratios import Ratios
from fracopt._run.context import SolveContext
from fracopt._run.solution import Driver

MakeDriver = Callable[[SolveContext, Any], Driver]


def with_reductions(make: MakeDriver) -> MakeDriver:
    def driver(context: SolveContext, problem: Any) -> Driver:
        if not isinstance(problem, Problem | Ratios):
            return make(context, problem)
        if problem.region.domain is not None:
            return DomainDriver(context, problem)
        if (centre := centre_of(problem)) is not None:
            return CentredDriver(context, problem, centre, settled)
        return settled(context, problem)

    def settled(context: SolveContext, problem: Any) -> Driver:
        return SettlingDriver(context, problem, make(context, problem))

    return driver
