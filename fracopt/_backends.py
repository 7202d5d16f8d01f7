"""`backends`."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

from fracopt._errors import UnsupportedError
from fracopt._plugins.choice import ranked, runs_unnamed
from fracopt._plugins.protocols import Backend
from fracopt._plugins.registry import available
from fracopt._problems.linear import Problem
from fracopt._run.context import SolveContext
from fracopt._run.limits import Limits


def backends(problem: Any = None) -> Mapping[str, Backend]:
    """The backends that can be used, by name; or those that take `problem`, the preferred first.

    The latter leaves out those that run only when named, such as "gurobi" and "cplex".

    Examples:
        >>> import fracopt
        >>> next(iter(fracopt.backends(fracopt.SumProblem([[1], [2]], [[1], [0]], beta=1))))
        'highs'
    """
    if problem is None:
        return MappingProxyType(available("backend"))
    found = {backend.name: backend for backend in ranked("backend", problem)}
    if type(problem) is not Problem:  # its driver may pose other problems in its place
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
