"""Auxiliary problems, most of which are needed only for unbounded regions and zeros of D."""

from __future__ import annotations

import contextlib

import attrs
import numpy as np
import scipy.sparse as sp

from fracopt._objectives.sums.arrays import Floats, rounded
from fracopt._objectives.sums.terms import LogTerms, Terms
from fracopt._objectives.sums.tolerances import LP_ERROR, ROUNDING
from fracopt._plugins.protocols import WeightedSum
from fracopt._problems.linear import Problem
from fracopt._problems.region import Region
from fracopt._result import Result
from fracopt._run.context import SolveContext
from fracopt._run.trace import Step
from fracopt._sets.oracle import CheckedOracle
from fracopt._solve import solve

_LONGEST_RAY = 2.0**12  # wide enough for the whole steps of ordinary data
_CLEAR_OF_ZERO = 1e-3  # of a usual denominator; asking no more ends a MILP at its first points


@attrs.frozen
class Probes:
    context: SolveContext
    terms: Terms

    def least_ratio(self, i: int, region: Region) -> Result:
        """Ratio i alone on the region's relaxation, by the search that knows rays and poles."""
        terms, context = self.terms, self.context

        def count(step: Step) -> None:
            context.record("setup", step.backend, step.outcome)
            context.time_left()

        ratio = Problem(
            *terms.row(i),
            alpha=terms.alpha[i],
            beta=terms.beta[i],
            region=region.relaxed(),
            denominator_sign="positive",
        )
        return solve(
            ratio,
            backend=context.backend,
            rtol=LP_ERROR,
            time_limit=context.time_left(),
            callback=count,
        )

    def point(self, region: Region, ratios: Floats | None = None) -> Floats | None:
        """A point with these ratios or less, and denominators as clear of zero as they can be.

        None if there is none. It is checked, but may not count.
        """
        terms, n = self.terms, len(region.lower)
        C, D = sp.csr_array(terms.C), sp.csr_array(terms.D)
        rows, sides = -D, terms.beta
        if isinstance(terms, LogTerms):
            rows, sides = sp.vstack([rows, C]), np.r_[sides, -terms.alpha]
        rows = sp.hstack([rows, sp.csr_array((abs(rows).sum(axis=1) + abs(sides))[:, None])])
        if ratios is not None:
            below = C - D * ratios[:, None]
            below = sp.csr_array(below * (abs(below) > ROUNDING * abs(C)))
            below.eliminate_zeros()
            below.resize(len(ratios), n + 1)
            rows = sp.vstack([rows, below])
            sides = np.r_[sides, rounded(ratios * terms.beta - terms.alpha, abs(terms.alpha))]
        lifted = region.with_columns(np.zeros(1), np.r_[_CLEAR_OF_ZERO if region.is_integer else 1])
        lifted = lifted.with_rows(rows, np.full(len(sides), -np.inf), sides)
        found = self._minimiser(np.r_[np.zeros(n), -1.0], lifted, "point")
        return None if found is None else found[:n]

    def falling_ray(self, i: int, x: Floats) -> Floats | None:
        """A ray from x on which the sum goes to −∞, sought where ratio i does."""
        terms, cone = self.terms, self.terms.region.recession_cone(_LONGEST_RAY)
        c, d = terms.row(i)
        if (ray := self._minimiser(c, cone.with_rows(d, 0, 0), "ray")) is None:
            return None
        linear = attrs.evolve(terms, alpha=0 * terms.alpha, beta=0 * terms.beta)
        return ray if linear.falls_towards(ray, terms.at(x)[1], LP_ERROR) else None

    def pole(self, i: int, region: Region, x: Floats) -> Floats | None:
        """A zero of D[i] towards which the sum goes to −∞ from x, if the integers are fixed."""
        terms, (c, d) = self.terms, self.terms.row(i)
        zeros = region.relaxed().with_rows(d, -terms.beta[i], -terms.beta[i])
        if (end := self._minimiser(c, zeros, "sign")) is None:
            return None
        return end if terms.falls_towards(end, terms.at(x)[1], LP_ERROR) else None

    def _minimiser(self, costs: Floats, region: Region, purpose: str) -> Floats | None:
        oracle = CheckedOracle(self.context, Problem.linear(costs, region), in_plane=False)
        with contextlib.closing(oracle):
            answer = oracle.solve(WeightedSum(1.0, 0.0), purpose)
        answer.raise_if_stopped()
        return None if answer.point is None else answer.point.x
