"""When a run must end, and how it is unwound."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable
from typing import Any, TypeVar

import attrs

from fracopt._errors import BackendError, Interrupted, ProblemError
from fracopt._problems import arrays
from fracopt._run.trace import Step
from fracopt._tolerances import RTOL

T = TypeVar("T")

SOLVER_STOPPED = "the solver reached its time limit, or a limit in backend_options"


class Stop(BaseException):
    """Unwinds a run that may not go on. Not an Exception, so that no plugin's handler hides it."""


def until_stopped(work: Callable[[], T], best_so_far: Callable[[str], T]) -> T:
    """What the work returns or, given the reason, the best so far. An error carries that too."""
    try:
        return work()
    except Stop as stop:
        return best_so_far(str(stop))
    except BackendError as error:
        error.result = best_so_far("the backend failed")
        raise
    except KeyboardInterrupt:
        interrupted = Interrupted(
            "Catch fracopt.Interrupted to get the best so far, as its .result."
        )
        interrupted.result = best_so_far("it was interrupted")
        raise interrupted from None


@attrs.frozen
class Limits:
    """The arguments of `solve` that end a run."""

    rtol: float = RTOL
    time_limit: float = math.inf
    max_solves: float = math.inf
    delta: float = 0.0
    callback: Callable[[Step], object] | None = None

    @classmethod
    def checked(
        cls,
        rtol: Any = RTOL,
        time_limit: Any = None,
        max_solves: Any = None,
        delta: Any = None,
        callback: Any = None,
    ) -> Limits:
        if _not_negative("rtol", rtol, 1.0) >= 1:
            raise ProblemError(f"rtol must be a number below 1, not {rtol!r}.")
        if max_solves is not None and not isinstance(max_solves, numbers.Integral):
            raise ProblemError(f"max_solves must be a whole number, not {max_solves!r}.")
        if callback is not None and not callable(callback):
            raise ProblemError(f"callback must be a function of one step, not {callback!r}.")
        return cls(
            float(rtol),
            _not_negative("time_limit", time_limit, math.inf),
            _not_negative("max_solves", max_solves, math.inf),
            _not_negative("delta", delta, 0.0),
            callback,
        )


def _not_negative(name: str, value: Any, default: float) -> float:
    if value is None:
        return default
    checked = arrays.number(name, value, infinite_too=True)
    if checked < 0:
        raise ProblemError(f"{name} must not be negative, but is {value!r}.")
    return checked
