"""Gurobi's environment, its licence and its parameters."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Iterator, Mapping
from typing import Any

import gurobipy as gp

import fracopt

_RULES = fracopt.SolverOptions(
    capped=("TimeLimit", "FeasibilityTol", "OptimalityTol", "IntFeasTol", "BarConvTol"),
    # At PDHGIterLimit, Gurobi can call the point that it has reached optimal.
    refused=("Cutoff", "BestBdStop", "BestObjStop", "ObjScale", "PDHGIterLimit"),
)
# Gurobi reads a file gurobi.env in the working folder. A cutoff or a gap there would falsify a
# status, so all that is kept of the file is how much of the machine Gurobi may use, and its log.
_KEPT = ("Threads", "MemLimit", "SoftMemLimit", "NodefileStart", "NodefileDir", "LogFile")
# An Env swaps the SIGINT handler while it starts, so two at once can leave Gurobi's in place.
_starting = threading.Lock()


@contextlib.contextmanager
def new_model() -> Iterator[gp.Model]:
    """In a silent environment of its own, as threads may not share one.

    The environment holds the licence until the `with` block ends.
    """
    with _new_environment() as environment, gp.Model(env=environment) as model:
        kept = {name: getattr(model.Params, name) for name in _KEPT}
        model.resetParams()
        for name, value in {"OutputFlag": 0, **kept}.items():
            model.setParam(name, value)
        yield model


def _new_environment() -> gp.Env:
    try:
        with _starting:
            return gp.Env(params={"OutputFlag": 0})
    except gp.GurobiError as error:
        raise fracopt.UnsupportedError(
            f"The backend 'gurobi' has no licence that it can use. Gurobi says: {error}"
        ) from error


def checked(options: Mapping[str, Any]) -> fracopt.SolverOptions:
    with new_model() as spare:
        spare.setParam("LogToConsole", 0)
        described = (spare.getParamInfo(name) for name in dir(gp.GRB.Param) if name[0] != "_")
        defaults = {name: kind() for name, kind, *_ in filter(None, described)}

        def try_setting(name: str, value: Any) -> None:
            _, kind, _, least, most, _ = spare.getParamInfo(name)
            if kind is not str and not least <= value <= most:  # Gurobi would move it there
                raise ValueError(f"it takes {least} to {most}")
            if name != "LogToConsole":
                spare.setParam(name, value)

        return _RULES.checked("gurobi", options, defaults, try_setting)
