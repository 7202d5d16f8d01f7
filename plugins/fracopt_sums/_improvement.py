"""Looks for better points near the incumbent."""

from __future__ import annotations

import contextlib

import numpy as np

import fracopt
from fracopt_sums._arrays import Floats
from fracopt_sums._descent import descent
from fracopt_sums._incumbent import Incumbent
from fracopt_sums._local_search import by_steps, steps_from
from fracopt_sums._terms import Terms

_SHARE_OF_RTOL = 0.05  # a descent ends when its steps promise less
_CANDIDATES, _FEW_CANDIDATES = 24, 6  # for a step from the incumbent, and after a restart
_RESTARTS_A_DESCENT = 50
_SHAKEN = 3  # variables, at most, that a restart moves at random


class Improver:
    """`lps` counts the LPs that its descents have taken."""

    def __init__(self, context: fracopt.SolveContext, terms: Terms, incumbent: Incumbent) -> None:
        self._context, self._terms, self._incumbent = context, terms, incumbent
        self._random = np.random.default_rng(0)
        self._polished: Floats | None = None
        self.lps = 0

    def take_steps(self) -> None:
        """Change one or two variables at a time."""
        if (x := self._incumbent.x) is not None:
            self._incumbent.offer(by_steps(self._terms, x, _CANDIDATES)[None])

    def polish(self) -> None:
        """Take a new incumbent to a local optimum."""
        context, terms, incumbent = self._context, self._terms, self._incumbent
        if incumbent.x is self._polished:
            return
        self.take_steps()
        if (x := incumbent.x) is not None and not terms.region.integrality.all():
            lp = fracopt.Relaxation(context, terms.typical(), context.backend)
            with contextlib.closing(lp):
                for point in descent(terms, lp, x, _SHARE_OF_RTOL * context.rtol):
                    incumbent.offer(point[None])
                    self.lps += 1
        self._polished = incumbent.x

    def restart(self, times: int) -> None:
        """Move a few variables at random, let the others adapt, and then let all."""
        terms, incumbent = self._terms, self._incumbent
        for left in reversed(range(times)):
            if (x := incumbent.x) is None or not (steps := steps_from(terms, x)).any():
                return
            self._context.time_left()
            moves = np.zeros(steps.shape)
            chosen = self._random.choice(np.flatnonzero(steps), self._random.integers(_SHAKEN) + 1)
            moves.flat[chosen] = steps.flat[chosen]
            if (start := incumbent.checked(x + moves.sum(axis=0))) is not None:
                adapted = by_steps(terms, start, _FEW_CANDIDATES, abs(moves).sum(axis=0) == 0)
                incumbent.offer(by_steps(terms, adapted, _FEW_CANDIDATES)[None])
            if left % _RESTARTS_A_DESCENT == 0:
                self.polish()
