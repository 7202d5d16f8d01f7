"""Auxiliary problems, most of which are needed only for unbounded regions and zeros of D."""

from __future__ import annotations

import contextlib

import attrs
import numpy as np
import scipy.sparse as sp

import fracopt
from fracopt import CheckedAnswer, Problem, Region, WeightedSum
from fracopt_sums._arrays import Floats, rounded
from fracopt_sums._terms import Terms
from fracopt_sums._tolerances import LP_ERROR

_LONGEST_RAY = 2.0**12  # wide enough for the whole steps of ordinary data
_CLEAR_OF_ZERO = 1e-3  # of a usual denominator; asking no more ends a MILP at its first points


@attrs.frozen
class Probes:
    context: fracopt.SolveContext
    terms: Terms

    def least_ratio(self, i: int, region: Region) -> fracopt.Result:
        """Ratio i alone on the region's relaxation, by the search that knows rays and poles."""
        terms, context = self.terms, self.context

        def count(step: fracopt.Step) -> None:
            context.record("setup", step.backend, step.outcome)
            context.time_left()

        ratio = Problem(
            terms.C[i],
            terms.D[i],
            alpha=terms.alpha[i],
            beta=terms.beta[i],
            region=region.relaxed(),
            denominator_sign="positive",
        )
        return fracopt.solve(
            ratio,
            backend=context.backend,
            rtol=LP_ERROR,
            time_limit=context.time_left(),
            callback=count,
        )

    def is_always_zero(self, i: int, region: Region) -> bool:
        """Whether D[i] is, on the region's relaxation."""
        answer = self._least(-self.terms.D[i], region.relaxed(), "sign", -self.terms.beta[i])
        return answer.outcome is fracopt.Outcome.INFEASIBLE or answer.bound >= 0

    def point(self, region: Region, ratios: Floats | None = None) -> Floats | None:
        """A point with these ratios or less, and denominators as clear of zero as they can be.

        None if there is none. It is checked, but may not count.
        """
        terms, (p, n) = self.terms, self.terms.C.shape
        usual = abs(terms.D).sum(axis=1) + abs(terms.beta)
        rows, sides = np.c_[-terms.D, usual], terms.beta
        if ratios is not None:
            below = rounded(terms.C - ratios[:, None] * terms.D, abs(terms.C))
            rows = np.r_[rows, np.c_[below, np.zeros(p)]]
            sides = np.r_[sides, rounded(ratios * terms.beta - terms.alpha, abs(terms.alpha))]
        lifted = Region(
            sp.hstack([region.A, sp.csr_array((len(region.row_lower), 1))], format="csr"),
            region.row_lower,
            region.row_upper,
            np.r_[region.lower, 0.0],
            np.r_[region.upper, _CLEAR_OF_ZERO if region.is_integer else 1.0],
            np.r_[region.integrality, False],
        ).with_rows(rows, np.full(len(sides), -np.inf), sides)
        found = self._least(np.r_[np.zeros(n), -1.0], lifted, "point").point
        return None if found is None else found.x[:n]

    def falling_ray(self, i: int, x: Floats) -> Floats | None:
        """A ray from x on which the sum goes to −∞, sought where ratio i does."""
        terms, region = self.terms, self.terms.region

        def at_infinity(sides: Floats) -> Floats:
            return np.where(np.isfinite(sides), 0.0, sides)

        cone = Region(
            region.A,
            at_infinity(region.row_lower),
            at_infinity(region.row_upper),
            at_infinity(region.lower).clip(min=-_LONGEST_RAY),
            at_infinity(region.upper).clip(max=_LONGEST_RAY),
            region.integrality,
        )
        found = self._least(terms.C[i], cone.with_rows(terms.D[i], 0, 0), "ray").point
        if found is None:
            return None
        linear = attrs.evolve(terms, alpha=0 * terms.alpha, beta=0 * terms.beta)
        ray: Floats = found.x
        return ray if _falls(linear, ray, terms.at(x)[1]) else None

    def reaches_pole(self, i: int, region: Region, x: Floats) -> bool:
        """Whether the sum goes to −∞ from x to a zero of D[i], in a region with fixed integers."""
        terms = self.terms
        zeros = region.relaxed().with_rows(terms.D[i], -terms.beta[i], -terms.beta[i])
        found = self._least(terms.C[i], zeros, "sign").point
        return found is not None and _falls(terms, found.x, terms.at(x)[1])

    def _least(
        self, costs: Floats, region: Region, purpose: str, constant: float = 0.0
    ) -> CheckedAnswer:
        problem = Problem(costs, 0 * costs, alpha=constant, beta=1.0, region=region)
        oracle = fracopt.CheckedOracle(self.context, problem, in_plane=False)
        with contextlib.closing(oracle):
            answer = oracle.solve(WeightedSum(1.0, 0.0), purpose)
        answer.raise_if_stopped()
        return answer


def _falls(terms: Terms, end: Floats, start_denominators: Floats) -> bool:
    """Near the end, the ratios whose D is 0 there outgrow the rest, each as N(end) / D(start)."""
    (top, bottom), (top_size, bottom_size) = terms.at(end), terms.sizes_at(end)
    weights = (rounded(bottom, bottom_size) == 0) / start_denominators
    return bool(weights @ top < -LP_ERROR * (weights @ top_size))
