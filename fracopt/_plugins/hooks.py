"""Every hook that a plugin can implement. Mark an implementation with `fracopt.hookimpl`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import pluggy

from fracopt._plugins.protocols import Backend, Strategy

PROJECT = "fracopt"
hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)
"""Marks a function as a plugin's implementation of a hook."""


@hookspec
def fracopt_backends() -> Iterable[Backend]:
    """Return the backends that this plugin brings. Import no solver until one is opened."""
    raise NotImplementedError


@hookspec
def fracopt_strategies() -> Iterable[Strategy]:
    """Return the strategies that this plugin brings."""
    raise NotImplementedError


@hookspec
def fracopt_drivers() -> Mapping[type, Callable[[Any, Any], Any]]:
    """Return the kinds of problem that this plugin solves, each with its `Driver` class.

    `solve` calls that class with a `SolveContext` and the problem, which must have a `sense`.
    The driver of a subclass goes before that of its base.
    """
    raise NotImplementedError


@hookspec(firstresult=True)
def fracopt_translate(model: Any, numerator: Any, denominator: Any, sense: str | None) -> Any:
    """Return a `Translation` of a model given to `solve_model`, or None for another library's.

    The last three are None where the user left them to the model.
    """
    raise NotImplementedError


@hookspec(firstresult=True)
def fracopt_challenge(problem: Any, level: float, time_limit: float) -> Any:
    """For `verify`: look for a point below `level`, by a search that shares nothing with ours.

    The problem is a `SumProblem` or a `LogRatioProblem` to minimise, with linear rows and no
    negative denominator. Return the tool's name and an `Answer`: `infeasible` if there is no such
    point, and else `stopped` with the best point that was found. Return None to pass, or if the
    search failed. After `infeasible`, the hook is called again with a level just above the
    result's own point, and confirms the bound only if it then finds a point.
    """
    raise NotImplementedError
