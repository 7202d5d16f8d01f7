"""Runs a solver in a child process, where it can print, crash or hang without harm.

Redirecting this process's output instead would silence every other thread too, and a native
solver with no callback cannot be interrupted in any way but this.

loky's pool would not do: its child goes on solving after the parent is killed.
"""

from __future__ import annotations

import atexit
import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from typing import IO, Any

import attrs

from fracopt._errors import FracoptError
from fracopt._plugins.kit.interruption import POLL_SECONDS
from fracopt._plugins.protocols import Answer, Subproblem

_GRACE_SECONDS = 2.0  # past the time limit: enough to start Python and hand back a point
_BEGIN = b"\0fracopt\n"  # what comes before it was printed as Python started
_WINDOWS_FLAGS = sum(
    getattr(subprocess, flag, 0) for flag in ("CREATE_NEW_PROCESS_GROUP", "CREATE_NO_WINDOW")
)


@attrs.frozen
class IsolatedOracle:
    """An oracle that calls `function(problem, subproblem)` in a reused child process.

    The function must be importable by name, or a `functools.partial` of one. Its output and
    warnings are discarded, a crash is a failed solve, and Ctrl-C or an overrun time limit ends
    the child.
    """

    function: Callable[[Any, Subproblem], Answer]
    problem: Any

    def solve(self, subproblem: Subproblem) -> Answer:
        """Solve the subproblem in the child process."""
        request = pickle.dumps((self.function, self.problem, subproblem))
        worker = _idle_worker()
        try:
            reply = worker.call(request, subproblem.time_limit + _GRACE_SECONDS)
        except BaseException:
            worker.end()
            raise
        if reply is None:
            worker.end()
            return Answer.stopped()
        _idle.append(worker)
        if not isinstance(reply, Answer):
            raise reply if isinstance(reply, FracoptError) else RuntimeError(reply)
        return reply


class _Worker:
    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-W", "ignore", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            # The terminal's Ctrl-C is for the parent alone. Each system ignores the other's way.
            start_new_session=True,
            creationflags=_WINDOWS_FLAGS,
        )
        assert self.process.stdin is not None
        assert self.process.stdout is not None
        self.requests = self.process.stdin
        self.requests.write(_BEGIN)
        self.replies = _read_in_background(self.process.stdout.fileno(), at_end=lambda: None)

    def call(self, request: bytes, seconds: float) -> object:
        """The child's reply, or None if it has given none in time."""
        deadline = time.monotonic() + seconds
        with contextlib.suppress(OSError):  # a child that has ended is reported below
            pickle.dump(request, self.requests)
            self.requests.flush()
        while time.monotonic() < deadline:
            with contextlib.suppress(queue.Empty):
                if (reply := self.replies.get(timeout=POLL_SECONDS)) is not None:
                    return reply
                self.end()
                status = self.process.returncode
                raise RuntimeError(f"the solver's process ended with status {status}")
        return None

    def end(self) -> None:
        self.process.kill()
        with contextlib.suppress(OSError), self.process:
            pass


def _read_in_background(descriptor: int, at_end: Callable[[], None]) -> queue.SimpleQueue[Any]:
    """A queue of the objects that arrive on a pipe after `_BEGIN`, then None."""
    arrived: queue.SimpleQueue[Any] = queue.SimpleQueue()
    pipe: IO[bytes] = os.fdopen(os.dup(descriptor), "rb")

    def read() -> None:
        with contextlib.suppress(Exception), pipe:
            while (line := pipe.readline()) and not line.endswith(_BEGIN):
                pass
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
    requests = _read_in_background(_detached(0), at_end=lambda: os._exit(0))
    replies = os.fdopen(_detached(1), "wb")
    replies.write(_BEGIN)
    while (request := requests.get()) is not None:
        replies.write(_reply_to(request))
        replies.flush()


def _detached(descriptor: int) -> int:
    """A private copy of a standard stream, which itself becomes the null device.

    On Windows, loading a solver's library inspects standard input, and hangs if a thread is
    waiting to read it.
    """
    copy, null = os.dup(descriptor), os.open(os.devnull, os.O_RDWR)
    os.dup2(null, descriptor)
    os.close(null)
    return copy


def _reply_to(request: bytes) -> bytes:
    try:
        function, problem, subproblem = pickle.loads(request)
        answer = function(problem, subproblem)
        if not isinstance(answer, Answer):
            raise TypeError(f"it returned {answer!r}, which is not a fracopt.Answer")
        return pickle.dumps(answer)
    except FracoptError as error:
        return pickle.dumps(error)
    except Exception as error:  # as text, since a solver's own errors may not unpickle
        return pickle.dumps(f"{type(error).__name__}: {error}")
