"""Solves modellers' problems at length, and counts how they end."""

from __future__ import annotations

import itertools
from typing import Any, NamedTuple

from fracopt._errors import FracoptError, VerificationError
from fracopt._result import Result
from fracopt._solve import solve
from fracopt._trace import Status
from fracopt.testing._families import FAMILIES, draw
from fracopt.testing._judge import judge

ENDINGS = ("right", "wrong", "limit", "error")
_SECONDS = 10  # a thousand times a usual solve, so that a hang is counted and not waited for


class Trial(NamedTuple):
    family: str
    minimax: bool
    seed: int


def trials(count: int, first_seed: int) -> list[Trial]:
    """Each family in turn. Every third seed gives a minimax model too, which takes longer."""
    every = (
        Trial(family, minimax, seed)
        for seed in itertools.count(first_seed)
        for minimax in (False, True)[: 1 + (seed % 3 == 0)]
        for family in FAMILIES
    )
    return list(itertools.islice(every, count))


def run_trial(trial: Trial, backend: Any = None) -> tuple[str, str]:
    """One of `ENDINGS`, and what went wrong if anything did."""
    model = draw(*trial)
    problem, ending = model.problem(), ("right", "")
    result: Result | None
    try:
        result = solve(problem, backend=backend, time_limit=_SECONDS)
        if result.status == Status.LIMIT:
            ending = "limit", result.message
    except FracoptError as error:
        result, ending = getattr(error, "result", None), ("error", repr(error))
    try:
        if result is not None:
            judge(problem, result, model.planted)
    except (AssertionError, VerificationError) as fault:
        return "wrong", str(fault)
    return ending
