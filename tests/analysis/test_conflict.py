import math

import attrs
import numpy as np
import pytest
import scipy.optimize
from hypothesis import given

import fracopt
from fracopt import Problem, RatioConstraint, conflict
from fracopt.testing import problems
from tests.support import GENERAL_BACKENDS, Tampered, market_split
from tests.test_reference import rows


def workshop(**changes):
    return Problem([30, 80], [2, 4], beta=8, sense="max", names=["chairs", "tables"], **changes)


SHORT_OF_WOOD = workshop(
    A_ub=[[1, 3], [1, 1], [0, -1]], b_ub=[10, 50, -4], row_names=["wood", "space", "orders"]
)


def members(found):
    return found.rows, found.lower, found.upper


def can_hold(region, own_rows, lower, upper):
    """By SciPy, with none of the core's code."""
    own_rows, n = list(own_rows), len(region.lower)
    low, high = (
        np.where(np.isin(np.arange(n), kept), limits, none)
        for kept, limits, none in ((lower, region.lower, -np.inf), (upper, region.upper, np.inf))
    )
    limits = region.A[own_rows], region.row_lower[own_rows], region.row_upper[own_rows]
    found = scipy.optimize.milp(
        np.zeros(n),
        integrality=region.integrality,
        bounds=(low, high),
        constraints=[limits] * bool(own_rows),
    )
    assert found.status in (0, 2)
    return found.status == 0


def assert_is_irreducible(region, found, holds=can_hold):
    assert found.is_irreducible
    assert not holds(region, *members(found))
    for k, part in enumerate(members(found)):
        for spared in part:
            rest = list(members(found))
            rest[k] = [each for each in part if each != spared]
            assert holds(region, *rest)


@pytest.mark.parametrize("backend", GENERAL_BACKENDS)
def test_rows_and_bounds_are_found_and_named(backend):
    found = conflict(SHORT_OF_WOOD, backend=backend)
    assert members(found) == ((0, 2), (0,), ())
    for text in str(found), found._repr_html_():
        assert all(word in text for word in ["wood", "orders", "lower bound of chairs"])
        assert "space" not in text


@given(problems(integer=False))
def test_any_conflict_is_irreducible_and_any_infeasible_region_has_one(problem):
    region, every = problem.region, range(len(problem.c))
    if (found := conflict(problem)) is None:
        assert can_hold(region, range(len(region.row_lower)), every, every)
    else:
        assert_is_irreducible(region, found)


def test_crossed_bounds():
    assert members(conflict(workshop(bounds=[(0, 5), (3, 2)]))) == ((), (1,), (1,))


@pytest.mark.parametrize("backend", GENERAL_BACKENDS)
def test_a_conflict_of_whole_numbers(backend):
    problem = workshop(A_ub=[[1, 1]], b_ub=[9], A_eq=[[2, 0]], b_eq=[3], integrality=1)
    found = conflict(problem, backend=backend)
    assert (members(found), found.needs_whole_numbers) == (((1,), (), ()), True)
    assert "in whole numbers" in str(found)


def test_a_ratio_constraint_is_one_row():
    share = RatioConstraint([1, 0], [1, 1], beta=1, lb=0.5, ub=0.9)
    problem = workshop(
        A_ub=[[0, 1], [1, -1]], b_ub=[9, 0], constraints=share, row_names=["a", "b", "share"]
    )
    found = conflict(problem)
    assert members(found) == ((1, 2), (), ())
    assert "0.5 <= (chairs) / (chairs + tables + 1) <= 0.9" in str(found)


def test_a_time_limit_leaves_a_larger_set_that_says_so():
    def slow(call, problem, subproblem, answer):
        return fracopt.Answer.stopped() if call > 1 else attrs.evolve(answer, duals=None)

    found = conflict(SHORT_OF_WOOD, backend=Tampered(slow), time_limit=60)
    assert (found.rows, found.is_irreducible) == ((0, 1, 2), False)
    assert "cut short" in str(found)


def test_no_time_at_all_is_an_error():
    with pytest.raises(fracopt.VerificationError, match="No conflict was found or ruled out"):
        conflict(market_split(), time_limit=0)


def test_names_stay_text_in_html():
    problem = workshop(A_ub=[[1, 0]], b_ub=[-1], row_names=["<b>"])
    assert "&lt;b&gt;" in conflict(problem)._repr_html_()


def test_each_cause_of_infeasibility_is_named():
    causes = {
        "fracopt.conflict": SHORT_OF_WOOD,
        "tables": workshop(bounds=[(0, 5), (3, 2)]),
        "zero": Problem([1], [0], bounds=(0, 3)),
        "negative": workshop(bounds=(0, 3), denominator_sign="negative"),
        "whole": workshop(bounds=(0.2, 0.8), integrality=1),
        "path": fracopt.models.path([("a", "b"), ("c", "d")], [1, 1], 1, "a", "d"),
    }
    for word, problem in causes.items():
        result = fracopt.solve(problem)
        assert (result.status, word in result.message) == ("infeasible", True), result.message


def test_the_public_infeasible_models(reference):
    """Found with HiGHS, and judged by SCIP, or by an exact proof where its LP solver fails."""

    def holds_for_scip(region, own_rows, lower, upper):
        n, own_rows = len(region.lower), list(own_rows)
        part = fracopt.Region(
            region.A[own_rows],
            region.row_lower[own_rows],
            region.row_upper[own_rows],
            np.where(np.isin(np.arange(n), lower), region.lower, -math.inf),
            np.where(np.isin(np.arange(n), upper), region.upper, math.inf),
            region.integrality,
        )
        problem = Problem(np.zeros(n), np.zeros(n), beta=1, region=part)
        try:
            return fracopt.solve(problem, backend="scip").status != "infeasible"
        except fracopt.BackendError:
            return fracopt.prove(problem).status != "infeasible"

    folder = reference.data / "lp_status"
    for row in rows(folder / "status.csv"):
        if row["status"] == "infeasible":
            model = reference.models.read_model(folder / f"{row['name']}.mps")
            problem = reference.models.to_problem(model | {"d": 0 * model["c"], "beta": 1})
            assert_is_irreducible(problem.region, conflict(problem), holds_for_scip)


@pytest.mark.parametrize("bounds", [(0, 9), (0, None), (None, None)])
def test_an_equation_with_no_whole_solution_is_no_endless_search(bounds):
    problem = workshop(A_eq=[[0.2, 0.4]], b_eq=[0.7], integrality=1, bounds=bounds)
    assert fracopt.solve(problem, time_limit=60).status == "infeasible"
    found = conflict(problem, time_limit=60)
    assert (members(found), found.is_irreducible) == (((0,), (), ()), True)
    assert conflict(problem.replace(b_eq=[0.2 + 0.4]), time_limit=60) is None


def test_a_trial_that_might_never_end_is_given_up(monkeypatch):
    """x is odd by one row and even by the other."""
    monkeypatch.setattr("fracopt._analysis.conflict.search._LEAST_SECONDS", 0.1)

    def endless_outside_a_box(call, problem, subproblem, answer):
        region = problem.region
        if region.is_integer and np.isinf(region.upper - region.lower).any():
            assert subproblem.time_limit < math.inf
            return fracopt.Answer.stopped()
        return answer

    rows = {"A_eq": [[1, -2, 0], [1, 0, -2]], "b_eq": [1, 0]}
    problem = Problem([1] * 3, [0] * 3, beta=1, **rows, bounds=(0, 3), integrality=1)
    found = conflict(problem, backend=Tampered(endless_outside_a_box))
    assert (found.rows, found.is_irreducible) == ((0, 1), False)
