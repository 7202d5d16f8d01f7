"""What must hold of an oracle's own answers, before the core has checked or mended them."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from fracopt._plugins.choice import named
from fracopt._plugins.protocols import Answer, Outcome, WeightedSum, has_ranges, ranges_of
from fracopt._problems.linear import Problem, on_ranges
from fracopt._subproblem.linear import LinearValidator
from fracopt._verify.exact import as_vector, check_in_region
from fracopt.testing._exact import images_of
from fracopt.testing._polyhedra import slices
from fracopt.testing._properties import blamed_on, expect

_TOLERANCE = 1e-5  # on small whole-number data: ten times the loosest solver's


def check_oracle(problem: Problem, backend: Any, subproblems: Iterable[WeightedSum]) -> None:
    """One oracle answers all these subproblems in turn, each as exact arithmetic does."""
    with blamed_on(problem, "auto", backend):
        oracle = named("backend", backend).open(problem)
        try:
            for subproblem in subproblems:
                if has_ranges(subproblem) and not getattr(oracle, "takes_ranges", False):
                    subproblem = WeightedSum(subproblem.a, subproblem.b)
                try:
                    _check_answer(
                        on_ranges(problem, *ranges_of(subproblem)),
                        subproblem,
                        oracle.solve(subproblem),
                    )
                except Exception as error:
                    raise AssertionError(f"Its oracle, asked {subproblem}: {error}") from error
        finally:
            getattr(oracle, "close", lambda: None)()


def _exact_minimum(problem: Problem, a: float, b: float) -> float:
    minimum = math.inf
    for generators in slices(problem.region):
        for top, bottom, is_ray in map(images_of(problem), generators):
            value = Fraction(a) * top + Fraction(b) * bottom
            if is_ray and value < 0:
                return -math.inf
            if not is_ray:
                minimum = min(minimum, float(value))
    return minimum


def _check_answer(problem: Problem, subproblem: WeightedSum, answer: Answer) -> None:
    expect(isinstance(answer, Answer), f"it returned {answer!r}, not an Answer.")
    minimum = _exact_minimum(problem, subproblem.a, subproblem.b)
    costs, constant = problem.objective(subproblem)
    fault = f"it answered {answer.outcome}, but the minimum is {minimum}."
    if minimum == math.inf:  # solvers may leave open which of the two it is
        undecided = answer.outcome is Outcome.UNBOUNDED and answer.x is None and costs.any()
        expect(answer.outcome is Outcome.INFEASIBLE or undecided, fault)
        return
    if minimum == -math.inf:
        expect(answer.outcome is Outcome.UNBOUNDED, fault)
        if answer.ray is not None:
            ray = as_vector("ray", answer.ray, len(costs))
            expect(costs @ ray < 0, "the objective does not fall along its ray.")
            check_in_region(problem, ray, is_ray=True)
        return
    expect(answer.outcome is Outcome.SOLVED, fault)
    x = as_vector("point", answer.x, len(costs))
    expect(_excess(problem, x) <= _TOLERANCE, f"its point {x} breaks a row, bound or integrality.")
    value, slack = float(costs @ x) + constant, _TOLERANCE * (1 + float(np.abs(costs).sum()))
    expect(value <= minimum + slack, f"its point has the value {value}, not {minimum}.")
    if answer.bound is not None:
        expect(abs(answer.bound - minimum) <= slack, f"its bound is {answer.bound}, not {minimum}.")
    if answer.duals is not None and not problem.region.is_integer and not has_ranges(subproblem):
        validator = LinearValidator(problem)
        proven, _ = validator.certify(subproblem.a, subproblem.b, answer.duals)
        expect(abs(proven - minimum) <= slack, f"its duals prove {proven}, not {minimum}.")


def _excess(problem: Problem, x: Any) -> float:
    region = problem.region
    activity = region.A @ x
    excesses = [region.lower - x, x - region.upper, region.integrality * np.abs(x - np.round(x))]
    excesses += [region.row_lower - activity, activity - region.row_upper]
    return float(np.concatenate(excesses).max())
