"""The ratios of a `Problem` and of the problems with several, in one shape."""

from __future__ import annotations

from typing import Any, NamedTuple

import attrs
import numpy as np
import scipy.sparse as sp

from fracopt._problems.arrays import Floats, Matrix
from fracopt._problems.linear import Problem
from fracopt._problems.ratios import Ratios
from fracopt._problems.region import Region


class Quotients(NamedTuple):
    """The ratios (C·x + alpha) / (D·x + beta)."""

    C: Matrix
    alpha: Floats
    D: Matrix
    beta: Floats

    @classmethod
    def of(cls, problem: Problem | Ratios) -> Quotients:
        if isinstance(problem, Ratios):
            return cls(problem.C, problem.alpha, problem.D, problem.beta)
        C, D = sp.csr_array(problem.c[None]), sp.csr_array(problem.d[None])
        return cls(C, np.array([problem.alpha]), D, np.array([problem.beta]))

    def into(self, problem: Any, region: Region, **changes: Any) -> Any:
        """The problem with these ratios, on this region."""
        if not isinstance(problem, Problem):
            return attrs.evolve(problem, **self._asdict(), region=region, **changes)
        c, d = self.C.toarray()[0], self.D.toarray()[0]
        alpha, beta = self.alpha[0], self.beta[0]
        return attrs.evolve(problem, c=c, d=d, alpha=alpha, beta=beta, region=region, **changes)

    def at(self, x: Floats) -> tuple[Floats, Floats]:
        """Every N and every D."""
        return self.C @ x + self.alpha, self.D @ x + self.beta

    def typical(self, region: Region) -> Problem:
        """One ratio with the magnitudes of all, by which the variables get their units."""
        c, d = (abs(rows).sum(axis=0) for rows in (self.C, self.D))
        alpha, beta = (float(abs(constants).sum()) for constants in (self.alpha, self.beta))
        return Problem(c, d, alpha=alpha, beta=beta, region=region)
