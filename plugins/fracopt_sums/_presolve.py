"""Rewrites that keep every point that counts, and its value."""

from __future__ import annotations

import attrs
import numpy as np

from fracopt import Problem, SumProblem, without_whole_zeros
from fracopt_sums._arrays import Floats, rounded
from fracopt_sums._terms import Terms
from fracopt_sums._tolerances import CANCELLED, LP_ERROR


def merged(problem: SumProblem) -> Terms:
    """One ratio for each set of denominators that are multiples of one another."""
    tops = np.column_stack([problem.C.toarray(), problem.alpha])
    bottoms = np.column_stack([problem.D.toarray(), problem.beta])
    leads = bottoms[range(len(bottoms)), (bottoms != 0).argmax(axis=1)]
    leads[leads == 0] = 1.0
    if problem.denominator_sign:  # then opposite denominators are two conditions, and both stay
        leads = np.where(bottoms[:, :-1].any(axis=1), abs(leads), leads)
    digits, exponents = np.frexp(bottoms / leads[:, None])
    groups: dict[bytes, list[int]] = {}
    for i, shape in enumerate(np.hstack([np.round(digits / CANCELLED) + 0.0, exponents])):
        groups.setdefault(shape.tobytes(), []).append(i)
    parts = [tops[rows] * (leads[rows[0]] / leads[rows])[:, None] for rows in groups.values()]
    top = np.array([rounded(part.sum(axis=0), abs(part).sum(axis=0), CANCELLED) for part in parts])
    labels = [rows[0] for rows in groups.values()]
    bottom = bottoms[labels]
    return Terms(top[:, :-1], top[:, -1], bottom[:, :-1], bottom[:, -1], problem.region, labels)


def as_one_ratio(problem: SumProblem) -> Problem | None:
    """The same problem, if it is one ratio and at most a constant."""
    terms = merged(problem)
    is_constant = ~terms.C.any(axis=1) & ~terms.D.any(axis=1) & (terms.beta != 0)
    i = int(is_constant.argmin())
    is_constant[i] = False
    if is_constant.sum() < len(is_constant) - 1:
        return None
    constant = (terms.alpha[is_constant] / terms.beta[is_constant]).sum()
    top, bottom = np.append(terms.C[i], terms.alpha[i]), np.append(terms.D[i], terms.beta[i])
    top = rounded(top + constant * bottom, abs(top), CANCELLED)
    return Problem(
        top[:-1],
        bottom[:-1],
        alpha=top[-1],
        beta=bottom[-1],
        region=problem.region,
        sense=problem.sense,
        denominator_sign=problem.denominator_sign if bottom[:-1].any() else None,
    )


def prepared(normalised: SumProblem) -> tuple[Terms, Floats]:
    """The terms to search, with whole bounds on integers, and what each D is at least."""
    region, whole = normalised.region, normalised.region.integrality
    lower = np.where(whole, np.ceil(region.lower - LP_ERROR), region.lower)
    upper = np.where(whole, np.floor(region.upper + LP_ERROR), region.upper)
    region, floors = without_whole_zeros(normalised)
    terms = attrs.evolve(merged(normalised), region=attrs.evolve(region, lower=lower, upper=upper))
    return terms, floors[terms.labels].clip(min=0.0)
