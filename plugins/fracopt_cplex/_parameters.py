"""A silent CPLEX, and its parameters by their dotted names."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Mapping
from typing import Any

import cplex

import fracopt

_RULES = fracopt.SolverOptions(
    capped=(
        "timelimit",
        "barrier.convergetol",
        "mip.tolerances.integrality",
        "simplex.tolerances.feasibility",
        "simplex.tolerances.optimality",
    ),
    refused=(
        "barrier.limits.objrange",
        "mip.limits.lowerobjstop",
        "mip.limits.upperobjstop",
        "mip.tolerances.lowercutoff",
        "mip.tolerances.uppercutoff",
        "mip.tolerances.objdifference",
        "mip.tolerances.relobjdifference",
        "sifting.iterations",  # at this limit, CPLEX calls the point that it has reached optimal
        "simplex.limits.lowerobj",
        "simplex.limits.upperobj",
    ),
)
# CPLEX reads settings from ILOG_CPLEX_PARAMETER_FILE and ILOG_CPLEX_PARAMETER_STRING. A cutoff
# there would falsify a status, so all that is kept is how much of the machine CPLEX may use.
_KEPT = ("threads", "cpumask", "workmem", "workdir", "mip.strategy.file", "mip.limits.treememory")


def new_model() -> cplex.Cplex:
    try:
        model = cplex.Cplex()
    except cplex.exceptions.CplexError as error:
        raise fracopt.UnsupportedError(
            f"The backend 'cplex' has no licence that it can use. CPLEX says: {error}"
        ) from error
    for stream in ("log", "results", "warning", "error"):
        getattr(model, f"set_{stream}_stream")(None)
    kept = {name: _parameter(model, name).get() for name in _KEPT}
    model.parameters.reset()
    for name, value in kept.items():
        set_parameter(model, name, value)
    return model


def _parameter(model: cplex.Cplex, name: str) -> Any:
    return functools.reduce(getattr, name.split("."), model.parameters)


def set_parameter(model: cplex.Cplex, name: str, value: Any) -> None:
    _parameter(model, name).set(value)


def checked(options: Mapping[str, Any]) -> fracopt.SolverOptions:
    with new_model() as spare:
        defaults = dict(_defaults(spare.parameters))
        return _RULES.checked("cplex", options, defaults, functools.partial(set_parameter, spare))


def _defaults(group: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, member in vars(group).items():
        if hasattr(member, "default"):
            yield prefix + name, member.type()()
        elif not name.startswith("_"):
            yield from _defaults(member, f"{prefix}{name}.")
