"""Stands in for a model when a limit ends the run before the model has been read."""

from __future__ import annotations

import math

import attrs

from fracopt._problems.base import direction_of
from fracopt._run.context import SolveContext
from fracopt._run.solution import Solution
from fracopt._run.trace import Status


@attrs.frozen
class Unread:
    sense: str
    reason: str

    holds_user_objects = True  # so that no result keeps it


class UnreadDriver:
    def __init__(self, context: SolveContext, problem: Unread) -> None:
        self._context, self._problem = context, problem
        context.name_strategy(getattr(context.user_strategy, "name", "auto"))
        context.backend_options = None

    def run(self) -> None:
        self._context.stop(self._problem.reason)

    def bounds(self) -> tuple[float, float]:
        return math.nan, -direction_of(self._problem.sense) * math.inf

    def solution(self) -> Solution:
        return Solution(Status.LIMIT, self.bounds()[1])
