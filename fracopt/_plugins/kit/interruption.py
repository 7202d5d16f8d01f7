"""Runs a native solver so that Ctrl-C ends it."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from contextvars import ContextVar

from fracopt._plugins.protocols import Answer

POLL_SECONDS = 0.05  # on Windows, a wait does not see Ctrl-C until it ends
_WAIT_AFTER_CTRL_C = 0.5  # seconds; solvers do not look up from some of their work


_PULSE_SECONDS = 1.0

pulse: ContextVar[Callable[[Answer | None], bool] | None] = ContextVar("pulse", default=None)
"""Set by a solve that someone watches. It shows what a solver has, and says whether to stop."""


def run_interruptibly(
    run: Callable[[], object],
    stop: Callable[[], object],
    so_far: Callable[[], Answer | None] = lambda: None,
) -> bool:
    """Call `run` in a thread and wait for it, so that this thread can see Ctrl-C.

    Args:
        run: Starts the solver, which must release the GIL. What it raises is raised here.
        stop: Asks the solver to return soon. It is called from this thread, perhaps many times.
        so_far: Gives `Answer.stopped` with the solver's best point and bound by now. It is called
            from this thread every second, if the solve has `progress` or a `callback`.

    Returns:
        Whether Ctrl-C ended the run, which is the `by_user` of `Answer.stopped`.

    Raises:
        KeyboardInterrupt: The solver did not stop within half a second. It is still running, so
            do not free or reuse it.

    Examples:
        >>> import fracopt
        >>> fracopt.run_interruptibly(run=lambda: print("solving"), stop=lambda: None)
        solving
        False
    """
    done = threading.Event()
    errors: list[BaseException] = []

    def work() -> None:
        try:
            run()
        except BaseException as error:
            errors.append(error)
        finally:
            done.set()

    try:
        threading.Thread(target=work, name="fracopt-solver").start()
        show, shown_at, must_stop = pulse.get(), time.monotonic(), False
        while not done.wait(POLL_SECONDS):
            if must_stop:
                stop()
            elif show is not None and time.monotonic() > shown_at + _PULSE_SECONDS:
                must_stop, shown_at = show(so_far()), time.monotonic()
    except BaseException as error:
        # A solver that is only starting forgets that it was asked to stop, so keep asking.
        deadline = time.monotonic() + _WAIT_AFTER_CTRL_C
        while not done.is_set() and time.monotonic() < deadline:
            stop()
            done.wait(POLL_SECONDS)
        if errors or not done.is_set() or not isinstance(error, KeyboardInterrupt):
            raise
        return True
    if errors:
        raise errors.pop()
    return False
