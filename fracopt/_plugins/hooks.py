"""Every hook that a plugin can implement. Mark an implementation with `fracopt.hookimpl`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import pluggy

if TYPE_CHECKING:
    from fracopt._layers.builder import Translation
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


@hookspec(firstresult=True)
def fracopt_translate(
    model: Any, numerator: Any, denominator: Any, sense: str | None
) -> Translation | None:
    """Translate a model given to `solve_model`, or return None if it is another library's.

    The last three are None where the user left them to the model.
    """
    raise NotImplementedError
