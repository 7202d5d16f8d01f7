"""What a kind of stress model hands to the runner."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import attrs

from fracopt._result import Result
from fracopt._solve import solve
from fracopt.testing._judge import judge
from fracopt.testing._sketch import Sketch


@attrs.frozen
class Exercise:
    """One model.

    Attributes:
        solve: Solves it, given the keywords `backend` and `time_limit`.
        judge: Raises `AssertionError` or `VerificationError` for a wrong result. An honest
            `limit` passes.
    """

    solve: Callable[..., Result]
    judge: Callable[[Result], None]


def of_sketch(model: Sketch) -> Exercise:
    problem = model.problem()
    return Exercise(partial(solve, problem), partial(judge, problem, known=model.planted))
