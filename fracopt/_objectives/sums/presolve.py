"""Rewrites that keep every point that counts, and its value."""

from __future__ import annotations

import attrs
import numpy as np
import scipy.sparse as sp

from fracopt._objectives.sums.arrays import Floats, compact, entries_of, rounded
from fracopt._objectives.sums.terms import LogTerms, Terms, least_on_box
from fracopt._objectives.sums.tolerances import CANCELLED, LP_ERROR
from fracopt._problems.linear import Problem
from fracopt._problems.log_ratio import LogRatioProblem
from fracopt._problems.sum import SumProblem
from fracopt._run.context import SolveContext
from fracopt._sets.linear.presolve.floor import without_whole_zeros
from fracopt._sets.linear.presolve.normalise import normalise


def merged(problem: SumProblem) -> Terms:
    """One ratio for each set of denominators that are multiples of one another."""
    C, alpha, D, beta = problem.C, problem.alpha, problem.D, problem.beta
    firsts, factors = problem.multiples()
    labels = sorted(set(firsts))
    if len(labels) < len(beta):
        adding = sp.csr_array((1 / factors, (np.searchsorted(labels, firsts), range(len(beta)))))
        C, sizes = adding @ C, abs(adding) @ abs(C)
        C = C * (abs(C) > CANCELLED * sizes)
        alpha = rounded(adding @ alpha, abs(adding) @ abs(alpha), CANCELLED)
        D, beta = D[labels], beta[labels]
    return Terms(compact(C), alpha, compact(D), beta, problem.region, labels)


def as_one_ratio(problem: SumProblem) -> Problem | None:
    """The same problem, if it is one ratio and at most a constant."""
    terms = merged(problem)
    if len(terms.beta) > 2:
        return None
    is_constant = ((terms.magnitudes.C + terms.magnitudes.D).sum(axis=1) == 0) & (terms.beta != 0)
    i = int(is_constant.argmin())
    is_constant[i] = False
    if is_constant.sum() < len(is_constant) - 1:
        return None
    constant, (c, d) = (terms.alpha[is_constant] / terms.beta[is_constant]).sum(), terms.row(i)
    top = np.append(c, terms.alpha[i])
    top = rounded(top + constant * np.append(d, terms.beta[i]), abs(top), CANCELLED)
    return Problem(
        top[:-1],
        d,
        alpha=top[-1],
        beta=terms.beta[i],
        region=problem.region,
        sense=problem.sense,
        denominator_sign=problem.denominator_sign if d.any() else None,
    )


def prepared(context: SolveContext, problem: SumProblem | LogRatioProblem) -> tuple[Terms, Floats]:
    """The terms to minimise, with every D ≥ 0, and what each D is at least."""
    if isinstance(problem, SumProblem):
        conditions = normalise(context, problem)
        terms = merged(conditions)
        rows = terms.labels
    else:
        terms = _logarithms(problem)
        conditions, rows = _with_positive_forms(context, terms), list(range(len(terms.beta)))
    region, floors = without_whole_zeros(conditions)
    whole = region.integrality
    lower = np.where(whole, np.ceil(region.lower - LP_ERROR), region.lower)
    upper = np.where(whole, np.floor(region.upper + LP_ERROR), region.upper)
    terms = attrs.evolve(terms, region=attrs.evolve(region, lower=lower, upper=upper))
    # The core's floors are not charged for rounding, so they serve only where the bounds give none.
    least = least_on_box(entries_of(terms.D), terms.beta, lower, upper)
    return terms, np.where(least > 0, least, floors[rows].clip(min=0.0) / 2)


def _logarithms(problem: LogRatioProblem) -> LogTerms:
    """A ratio is turned over if it should be small. One of weight 0 becomes N/N and D/D."""
    p, gains = len(problem.beta), problem.weights * (1 if problem.sense == "max" else -1)
    labels = np.r_[:p, np.flatnonzero(gains == 0)]
    gains = gains[labels]
    # Rows among every N and then every D.
    tops = labels + p * ((gains < 0) | (np.arange(len(labels)) >= p))
    bottoms = np.where(gains == 0, tops, (tops + p) % (2 * p))
    forms = compact(sp.vstack([problem.C, problem.D], format="csr"))
    constants = np.r_[problem.alpha, problem.beta]
    weights = np.where(gains, abs(gains), abs(gains).max() or 1.0)
    ratios = -forms[tops], -constants[tops], forms[bottoms], constants[bottoms]
    return LogTerms(*ratios, problem.region, labels.tolist(), weights)


def _with_positive_forms(context: SolveContext, terms: Terms) -> SumProblem:
    """A sum with every D and then every N as a denominator, on a region where none is negative."""
    forms = sp.vstack([sp.csr_array(terms.D), sp.csr_array(-terms.C)], format="csr")
    constants, region = np.r_[terms.beta, -terms.alpha], terms.region
    least = least_on_box(entries_of(forms), constants, region.lower, region.upper)
    if len(rows := np.flatnonzero(least < 0)):
        region = region.with_rows(forms[rows], -constants[rows], np.full(len(rows), np.inf))
    zeros = np.zeros((1, forms.shape[1]))
    region = normalise(context, SumProblem(zeros, zeros, beta=1, region=region)).region
    return SumProblem(forms, forms, beta=constants, region=region)
