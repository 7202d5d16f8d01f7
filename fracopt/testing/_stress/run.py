"""Draws stress models, solves them, and says how each ended."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from types import ModuleType
from typing import Any, NamedTuple

from fracopt._errors import FracoptError, VerificationError
from fracopt._result import Result
from fracopt._run.trace import Status
from fracopt.testing._stress import integers, logs, proofs, ratios, spellings, sums

KINDS: dict[str, ModuleType] = {
    "ratios": ratios,
    "integers": integers,
    "proofs": proofs,
    "sums": sums,
    "spellings": spellings,
    "logs": logs,
}
"""Each module has `families(seed)`, the names to draw, and `exercise(family, seed)`."""

ENDINGS = ("right", "wrong", "limit", "error")
_SECONDS = 10  # far above a usual solve, so that a hang is counted and not waited for


class Trial(NamedTuple):
    kind: str
    family: str
    seed: int


def trials(count: int, first_seed: int, kinds: Iterable[str] = KINDS) -> list[Trial]:
    """For one seed after another, each family of each kind."""
    every = (
        Trial(kind, family, seed)
        for seed in itertools.count(first_seed)
        for kind in kinds
        for family in KINDS[kind].families(seed)
    )
    return list(itertools.islice(every, count))


def run_trial(trial: Trial, backend: Any = None) -> tuple[str, str]:
    """One of `ENDINGS`, and what went wrong if anything did."""
    exercise, ending = KINDS[trial.kind].exercise(trial.family, trial.seed), ("right", "")
    result: Result | None
    try:
        result = exercise.solve(backend=backend, time_limit=_SECONDS)
        if result.status == Status.LIMIT:
            ending = "limit", result.message
    except FracoptError as error:
        result, ending = getattr(error, "result", None), ("error", repr(error))
    try:
        if result is not None:
            exercise.judge(result)
    except (AssertionError, VerificationError) as fault:
        return "wrong", str(fault)
    return ending
