"""What `solve_model` was told, for the builder that a modelling layer makes."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from contextvars import ContextVar

import attrs

from fracopt._run.context import SolveContext
from fracopt._run.limits import Limits


@attrs.frozen
class Reading:
    """The LPs that find a model's signs run in `context`, on its backend and within its limits."""

    context: SolveContext
    denominator_sign: str | None = None


# A layer's hook stands between `solve_model` and the builder, and need not pass this on.
_current: ContextVar[Reading | None] = ContextVar("reading", default=None)


@contextlib.contextmanager
def reading_in(context: SolveContext, denominator_sign: str | None) -> Iterator[None]:
    token = _current.set(Reading(context, denominator_sign))
    try:
        yield
    finally:
        _current.reset(token)


@contextlib.contextmanager
def current_reading() -> Iterator[Reading]:
    """That of the running `solve_model`, or else one with no limits."""
    if (reading := _current.get()) is not None:
        yield reading
    else:
        with SolveContext(Limits()) as context:
            yield Reading(context)
