"""Runs a solver in a child process, where it can print, crash or hang without harm.

Redirecting this process's output instead would silence every other thread too, and a native
solver with no callback cannot be interrupted in any way but this.
"""

from __future__ import annotations

import atexit
import contextlib
import math
import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import IO, Any

import attrs

from fracopt._plugins.protocols import Answer, Subproblem

_GRACE_SECONDS = 2.0  # past the time limit: enough to start Python and hand back a point


@attrs.frozen
class IsolatedOracle:
    """An oracle that calls `function(problem, subproblem)` in a reused child process.

    The function must be importable by name. Its output is discarded, a crash is a failed solve,
    and Ctrl-C or an overrun time limit ends the child.
    """

    function: Callable[[Any, Subproblem], Answer]
    problem: Any

    def solve(self, subproblem: Subproblem) -> Answer:
        """Solve the subproblem in the child process."""
        request = pickle.dumps((self.function, self.problem, subproblem))
        worker = _idle_worker()
        try:
            reply = worker.call(request, subproblem.time_limit + _GRACE_SECONDS)
        except queue.Empty:
            worker.end()
            return Answer.stopped()
        except BaseException:
            worker.end()
            raise
        _idle.append(worker)
        if not isinstance(reply, Answer):
            raise RuntimeError(reply)
        return reply


class _Worker:
    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            start_new_session=True,
        )
        assert self.process.stdin is not None
        assert self.process.stdout is not None
        self.requests = self.process.stdin
        self.replies = _read_in_background(self.process.stdout.fileno(), at_end=lambda: None)

    def call(self, request: bytes, seconds: float) -> object:
        pickle.dump(request, self.requests)
        self.requests.flush()
        reply = self.replies.get(
            timeout=None if math.isinf(seconds) else min(seconds, threading.TIMEOUT_MAX)
        )
        if reply is None:
            raise RuntimeError(f"the solver's process ended with status {self.process.wait()}")
        return reply

    def end(self) -> None:
        self.process.kill()
        with contextlib.suppress(OSError), self.process:
            pass


def _read_in_background(descriptor: int, at_end: Callable[[], None]) -> queue.SimpleQueue[Any]:
    """A queue of the objects that arrive on a pipe, then None."""
    arrived: queue.SimpleQueue[Any] = queue.SimpleQueue()
    pipe: IO[bytes] = os.fdopen(os.dup(descriptor), "rb")

    def read() -> None:
        with contextlib.suppress(EOFError, pickle.UnpicklingError), pipe:
            while True:
                arrived.put(pickle.load(pipe))
        arrived.put(None)
        at_end()

    threading.Thread(target=read, daemon=True).start()
    return arrived


_idle: list[_Worker] = []


def _idle_worker() -> _Worker:
    with contextlib.suppress(IndexError):
        while (worker := _idle.pop()).process.poll() is not None:
            worker.end()
        return worker
    return _Worker()


@atexit.register
def _end_idle_workers() -> None:
    while _idle:
        _idle.pop().end()


if hasattr(os, "register_at_fork"):
    _inherited: list[_Worker] = []  # the parent's: a forked child must neither use nor end them
    os.register_at_fork(after_in_child=lambda: _inherited.extend(_idle.pop() for _ in _idle[:]))


def serve() -> None:
    """The child's loop. It ends with the parent, even in the middle of a solve."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    requests = _read_in_background(0, at_end=lambda: os._exit(0))
    while (request := requests.get()) is not None:
        try:
            function, problem, subproblem = pickle.loads(request)
            reply = function(problem, subproblem)
        except Exception as error:
            reply = f"{type(error).__name__}: {error}"
        pickle.dump(reply, replies)
        replies.flush()
