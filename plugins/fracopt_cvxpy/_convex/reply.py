"""What any solver says of a scaled cone program."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import attrs

from fracopt import Outcome, run_interruptibly

COST_SCALE = 1e3
"""Lifts costs clear of an integer solver's absolute gap."""


@attrs.frozen(eq=False)
class SolverReply:
    """A solver's own word. `x` may be a ray, and `dual` a certificate, where it gives them.

    `bound` counts only where there are no duals to prove one from.
    """

    outcome: Outcome
    x: Any = None
    dual: Any = None
    bound: float = -math.inf


def in_a_thread(solve: Callable[[], Any], stop: Callable[[], object] = lambda: None) -> Any:
    """What `solve` returns, or `KeyboardInterrupt` as soon as Ctrl-C is pressed."""
    found = []
    if run_interruptibly(lambda: found.append(solve()), stop):
        raise KeyboardInterrupt
    return found[0]
