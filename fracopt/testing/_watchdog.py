"""Gives up on a check that a plugin has hung.

The check runs in a thread of its own, since a native solver cannot be interrupted from inside its
thread. A solver that holds the GIL stops the watchdog too, and is caught only when it returns.
"""

from __future__ import annotations

import contextlib
import ctypes
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from typing import Any, TypeVar

import attrs

T = TypeVar("T")

PATIENCE = 30.0  # seconds for one small problem, many times what a sound plugin needs
_POLL = 0.05  # seconds
_UNWINDING = 1.0  # seconds for an abandoned check to stop its solver and close its oracle


@attrs.frozen
class Deadline:
    """How long the current part of a check may take, and what to report if it takes longer."""

    seconds: float
    promise: str = "every call returns"
    source: Callable[[], str] = str  # gives the Python that reproduces the hang
    started: float = attrs.field(factory=time.monotonic, init=False)


class Hang(Exception):
    def __init__(self, missed: Deadline) -> None:
        super().__init__(f"It was still running after {missed.seconds:.3g} s.")
        self.missed = missed


class _Abandoned(BaseException):
    """Not an `Exception`, so that the core does not solve again, nor Hypothesis shrink."""


class _Watched(threading.Thread):
    deadline: Deadline


def watched(check: Callable[[], T], patience: float = PATIENCE) -> T:
    """What the check returns or raises. Raises `Hang` if a part of it misses its `deadline`."""
    outcome: Future[T] = Future()

    def run() -> None:
        try:
            outcome.set_result(check())
        except BaseException as error:
            outcome.set_exception(error)

    thread = _Watched(target=run, name="fracopt-check", daemon=True)
    thread.deadline = Deadline(patience)
    thread.start()
    try:
        while not outcome.done():
            current = thread.deadline
            if time.monotonic() - current.started > current.seconds:
                raise Hang(current)
            thread.join(_POLL)
    finally:
        if not outcome.done():  # it has hung, or the user has pressed Ctrl-C
            _abandon(thread)
    return outcome.result()


@contextlib.contextmanager
def deadline(**changes: Any) -> Iterator[None]:
    """Start the watchdog's clock anew for this block, with these fields of `Deadline` changed."""
    thread = threading.current_thread()
    if not isinstance(thread, _Watched):
        yield
        return
    outer = thread.deadline
    thread.deadline = attrs.evolve(outer, **changes)
    try:
        yield
    finally:
        thread.deadline = attrs.evolve(outer)  # the copy starts now


def _abandon(thread: threading.Thread) -> None:
    """Raise in the thread at its next line of Python, which stops a solver as Ctrl-C would."""
    if sys.version_info < (3, 12) and sys.gettrace():
        return  # under coverage or a debugger, this thread would spin until the hung one woke up
    ctypes.pythonapi.PyThreadState_SetAsyncExc(
        ctypes.c_ulong(thread.ident or 0), ctypes.py_object(_Abandoned)
    )
    thread.join(_UNWINDING)
