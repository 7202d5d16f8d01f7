"""What is known of a sum that is minimised, and whose denominators are not negative."""

from __future__ import annotations

import itertools
import math

import numpy as np

from fracopt._objectives.sums.arrays import Floats
from fracopt._objectives.sums.improvement import Improver
from fracopt._objectives.sums.incumbent import Incumbent
from fracopt._objectives.sums.presolve import prepared
from fracopt._objectives.sums.probes import Probes
from fracopt._problems.log_ratio import LogRatioProblem
from fracopt._problems.region import Region
from fracopt._problems.sum import SumProblem
from fracopt._run.context import SolveContext
from fracopt._run.trace import Status


class State:
    """The incumbent, the bound and the status, which are true at any moment."""

    def __init__(self, context: SolveContext, problem: SumProblem | LogRatioProblem) -> None:
        self.context = context
        self.terms, self.floors = prepared(context, problem)
        self.incumbent = Incumbent(context, self.terms)
        self.probes = Probes(context, self.terms)
        self.improver = Improver(context, self.terms, self.incumbent)
        self._bound = -math.inf

    def raise_bound(self, bound: float) -> None:
        """Note that no point is below both this and the cutoff."""
        self._bound = max(self._bound, float(bound))

    def bounds(self) -> tuple[float, float]:
        incumbent = self.incumbent
        value = math.nan if incumbent.x is None else incumbent.value
        bound = min(self._bound, incumbent.cutoff)
        return value, 0.0 if value == 0 and incumbent.is_proven_by(bound) else bound

    @property
    def status(self) -> Status:
        value, bound = self.bounds()
        if value == -math.inf:
            return Status.UNBOUNDED
        if self.incumbent.is_proven_by(bound):
            return Status.OPTIMAL
        return Status.INFEASIBLE if bound == math.inf else Status.LIMIT

    def offer(self, points: Floats) -> None:
        """A new incumbent's integers have been rounded, so steps may improve it."""
        if self.incumbent.offer(points) and self.terms.region.is_integer:
            self.improver.take_steps()

    def seek_a_point(self) -> bool:
        """Ask the backend for one, unless there is an incumbent. False if there is none."""
        if self.incumbent.x is None:
            if (x := self.probes.point(self.terms.region)) is None:
                self.raise_bound(math.inf)
                return False
            self.incumbent.offer(x[None])
        return True

    def least_term(self, i: int, region: Region) -> float:
        """A bound under term i on this part of the region."""
        alone = self.probes.least_ratio(i, region)
        if alone.x is not None:
            self.incumbent.offer(alone.x[None])
        return float(self.terms.least_of(np.array([alone.bound]), np.array([i]))[0])

    def seek_a_ray(self, falling: list[int]) -> None:
        """Prove the sum unbounded along a ray on which one of these ratios is, if possible."""
        # The first point is tried first, as a descent may have taken the incumbent very far out.
        for x, i in itertools.product((self.incumbent.first, self.incumbent.x), falling):
            if x is not None and (ray := self.probes.falling_ray(i, x)) is not None:
                return self.incumbent.escape(x, ray=ray)
        return None

    def seek_a_pole(self, falling: list[int], region: Region) -> None:
        """The same near a zero of D. Only with the integers fixed can points come near it."""
        whole = region.integrality
        if self.incumbent.value == -math.inf or (region.lower < region.upper)[whole].any():
            return
        x = self.probes.point(region.relaxed())
        x = None if x is None else self.incumbent.checked(x)
        for i in falling:
            if x is not None and (pole := self.probes.pole(i, region, x)) is not None:
                self.incumbent.escape(x, pole=pole)
                return
