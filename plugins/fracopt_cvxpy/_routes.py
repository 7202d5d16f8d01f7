"""Chooses how a CVXPY model is read. A model that is linear or convex as typed is read as typed."""

from __future__ import annotations

import contextlib
from typing import Any

import attrs
import numpy as np

from fracopt import ConicProblem, SumProblem, Transformed, Translation, UnsupportedError
from fracopt_cvxpy._quadratics.model import QuadraticModel, has_few_inequalities
from fracopt_cvxpy._quadratics.reader import NotQuadratic
from fracopt_cvxpy._quotients import QuotientRewriter
from fracopt_cvxpy._rising import rising
from fracopt_cvxpy._signs import Signs
from fracopt_cvxpy._translation import stated, translate

_TOO_MANY_ROWS = (
    "A ratio of quadratics that is not convex is solved only with linear equations and at most "
    "one other constraint, which may be quadratic. With further inequalities, bounds or integers "
    "it is NP-hard."
)


def routed(model: Any, numerator: Any, denominator: Any, sense: str | None) -> Translation:
    (top, bottom), variables, sense = stated(model, numerator, denominator, sense)
    goal = top if denominator is None else top / bottom
    exact = None
    if has_few_inequalities(model):
        with contextlib.suppress(NotQuadratic):
            candidate = QuadraticModel(model, goal, variables, sense)
            if candidate.has_squares and not candidate.is_convex():
                return candidate.translation()
            exact = candidate if candidate.has_squares else None
    try:
        as_typed = translate(model, numerator, denominator, sense)
    except UnsupportedError as error:
        refusal = error
    else:
        if not _is_a_sum_of_curved_terms(as_typed.problem):
            return as_typed
        # If each term is convex, one conic solve does the work of a tree.
        rewriter = QuotientRewriter(Signs(list(model.constraints), variables))
        with contextlib.suppress(UnsupportedError):
            rewritten = translate(model, numerator, denominator, sense, rewriter)
            if not _is_a_sum_of_curved_terms(rewritten.problem):
                return rewritten
        return as_typed
    if exact is not None:  # it is convex, but not by CVXPY's rules
        return exact.translation()
    signs = Signs(list(model.constraints), variables)
    rewriter = QuotientRewriter(signs)
    try:
        return translate(model, numerator, denominator, sense, rewriter)
    except UnsupportedError as error:
        refusal = refusal if rewriter.doubts or not rewriter.has_rewritten else error
    if (outer := rising(goal, sense, signs, rewriter)) is not None:
        with contextlib.suppress(UnsupportedError):
            inner = routed(model, outer.inner, None, outer.sense)
            problem = Transformed(
                inner.problem, outer.weight, outer.constant, outer.shift, power=outer.power
            )
            checker = inner.checker and attrs.evolve(inner.checker, goal=goal)
            return attrs.evolve(inner, problem=problem, checker=checker)
    reasons = [*rewriter.doubts[:1], str(refusal)]
    with contextlib.suppress(NotQuadratic):
        if QuadraticModel(model, goal, variables, sense).has_squares:
            reasons.append(_TOO_MANY_ROWS)
    raise UnsupportedError(" ".join(reasons)) from None


def _is_a_sum_of_curved_terms(problem: Any) -> bool:
    if not isinstance(problem, ConicProblem) or not isinstance(problem.inner, SumProblem):
        return False
    columns = np.append(problem.inner.C.indices, problem.inner.D.indices)
    return bool((columns >= problem.atoms.first).any())
