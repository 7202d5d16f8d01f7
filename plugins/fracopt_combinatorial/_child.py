"""Runs a solver that looks at no clock, and does not hear Ctrl-C, where it can be killed."""

from __future__ import annotations

import functools
from collections.abc import Callable

from fracopt import Answer, IsolatedOracle, Subproblem, WeightedSum

_GRACE_SECONDS = 2.0  # `IsolatedOracle` waits so long past a time limit


def in_a_child(work: functools.partial[Answer], seconds: float) -> Answer:
    """What `work` returns, or an answer with no point after so many seconds or on Ctrl-C."""
    limit = WeightedSum(0.0, 0.0, time_limit=seconds - _GRACE_SECONDS)
    try:
        return IsolatedOracle(_call, work).solve(limit)
    except KeyboardInterrupt:
        return Answer.stopped(by_user=True)


def _call(work: Callable[[], Answer], limit: Subproblem) -> Answer:
    return work()
