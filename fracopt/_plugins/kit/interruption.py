"""Runs a native solver so that Ctrl-C ends it."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable

POLL_SECONDS = 0.05  # on Windows, a wait does not see Ctrl-C until it ends
_WAIT_AFTER_CTRL_C = 0.5  # seconds; solvers do not look up from some of their work


def run_interruptibly(run: Callable[[], object], stop: Callable[[], object]) -> bool:
    """Call `run` in a thread and wait for it, so that this thread can see Ctrl-C.

    Args:
        run: Starts the solver, which must release the GIL. What it raises is raised here.
        stop: Asks the solver to return soon. It is called from this thread, perhaps many times.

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
        while not done.wait(POLL_SECONDS):
            pass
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
