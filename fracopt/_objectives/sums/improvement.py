"""Looks for better points near the incumbent."""

from __future__ import annotations

import contextlib

import numpy as np

from fracopt._objectives.sums.arrays import Floats
from fracopt._objectives.sums.descent import descent
from fracopt._objectives.sums.incumbent import Incumbent
from fracopt._objectives.sums.local_search import by_steps, steps_from
from fracopt._objectives.sums.terms import Terms
from fracopt._run.context import SolveContext
from fracopt._sets.linear.warm.relaxation import Relaxation

_SHARE_OF_RTOL = 0.05  # a descent ends when its steps promise less
_CANDIDATES, _FEW_CANDIDATES = 24, 6  # for a step from the incumbent, and after a restart
_RESTARTS_A_DESCENT = 20
_SHAKEN = 3  # variables, at most, that a restart moves at random


class Improver:
    """`lps` counts the LPs that its descents have taken."""

    def __init__(self, context: SolveContext, terms: Terms, incumbent: Incumbent) -> None:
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
        if self._incumbent.x is not self._polished:
            self.take_steps()
            self._descend_from(self._incumbent.x)
            self._polished = self._incumbent.x

    def descend_from_the_middle(self) -> None:
        """Of the bounds, if that is feasible. It favours no variable, as a vertex does."""
        region = self._terms.region
        if np.isfinite(region.upper - region.lower).all():
            self._descend_from(self._incumbent.checked((region.lower + region.upper) / 2))

    def restart(self, times: int) -> None:
        """Search from random changes to the incumbent, and descend from the best of each batch.

        Steps put variables on their bounds, so a point may beat the incumbent only after a descent.
        """
        terms, incumbent, lower = self._terms, self._incumbent, self._terms.region.lower
        for _ in range(0, times, _RESTARTS_A_DESCENT):
            found = [self._shaken() for _ in range(min(times, _RESTARTS_A_DESCENT))]
            # A point that uses the same variables as the incumbent would only descend back to it.
            used = np.greater(lower if incumbent.x is None else incumbent.x, lower)
            new = [x for x in found if x is not None and ((x > lower) != used).any()]
            if new and incumbent.x is self._polished:
                self._descend_from(min(new, key=lambda x: terms.values(x).sum()))
            self.polish()

    def _shaken(self) -> Floats | None:
        """Move a few variables at random, let the others adapt, and then let all."""
        terms, incumbent = self._terms, self._incumbent
        if (x := incumbent.x) is None or not (steps := steps_from(terms, x)).any():
            return None
        self._context.time_left()
        moves = np.zeros(steps.shape)
        chosen = self._random.choice(np.flatnonzero(steps), self._random.integers(_SHAKEN) + 1)
        moves.flat[chosen] = steps.flat[chosen]
        if (start := incumbent.checked(x + moves.sum(axis=0))) is None:
            return None
        adapted = by_steps(terms, start, _FEW_CANDIDATES, abs(moves).sum(axis=0) == 0)
        incumbent.offer(by_steps(terms, adapted, _FEW_CANDIDATES)[None])
        return adapted

    def _descend_from(self, x: Floats | None) -> None:
        context, terms = self._context, self._terms
        if x is not None and not terms.region.integrality.all():
            lp = Relaxation(context, terms.typical(), context.backend)
            with contextlib.closing(lp):
                for point in descent(terms, lp, x, _SHARE_OF_RTOL * context.rtol):
                    self._incumbent.offer(point[None])
                    self.lps += 1
