"""`backends`."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

from fracopt._errors import UnsupportedError
from fracopt._modelling.api import as_problem
from fracopt._plugins.choice import has_driver, ranked, runs_unnamed
from fracopt._plugins.protocols import Backend
from fracopt._plugins.registry import available
from fracopt._problems.linear import Problem
from fracopt._run.context import SolveContext
from fracopt._run.limits import Limits


def backends(problem: Any = None) -> Mapping[str, Backend]:
    """The backends that can be used, by name; or those that take `problem`, the preferred first.

    The latter leaves out those that run only when named, such as "gurobi" and "cplex". The problem
    may be of any kind, or a modelling layer's model.

    Examples:
        >>> import fracopt
        >>> next(iter(fracopt.backends(fracopt.SumProblem([[1], [2]], [[1], [0]], beta=1))))
        'highs'
    """
    if problem is None:
        return MappingProxyType(available("backend"))
    with contextlib.suppress(UnsupportedError):
        problem = as_problem(problem)
    found = {backend.name: backend for backend in ranked("backend", problem)}
    # The driver of any other kind may pose other problems in its place.
    if type(problem) is not Problem and has_driver(problem):
        others = filter(runs_unnamed, available("backend").values())
        by_priority = ranked("backend", Problem([1], [1], A_ub=[[1], [1]], b_ub=[1, 1]))
        for backend in (None, *by_priority, *others):
            if (chosen := _chosen(problem, backend)) is not None:
                found.setdefault(chosen.name, chosen)
    return MappingProxyType(found)


def _chosen(problem: Any, named: Backend | None) -> Backend | None:
    """A driver chooses its backend as it is made, and solves nothing until it is run."""
    with SolveContext(Limits(), named) as context:
        try:
            context.driver_for(problem)
        except UnsupportedError:
            return None
        return context.backend
