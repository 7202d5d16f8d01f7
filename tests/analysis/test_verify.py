import math
from fractions import Fraction

import attrs
import numpy as np
import pytest

import fracopt
from fracopt import Problem, Status, VerificationError, solve, verify
from fracopt.testing._cases import CASES
from tests.support import Tampered, small_knapsack, thesis_example

RAY = Problem([1], [1], beta=1, sense="max")


@pytest.mark.parametrize("name", [name for name, (_, answer) in CASES.items() if answer.status])
def test_true_results_pass_on_another_backend(name):
    problem, expected = CASES[name]
    result = solve(problem)
    report = verify(problem, result)
    assert report.status == expected.status
    assert report.backend != result.backend
    for allowed in range(3):
        stopped = solve(problem, "dinkelbach", max_solves=allowed)
        assert verify(problem, stopped).status == stopped.status


def test_the_report_on_a_long_sum_has_a_repr():
    """Its exact value has more digits than Python is willing to print."""
    C, D = np.random.default_rng(0).uniform(1, 9, (2, 400, 2))
    problem = fracopt.SumProblem(C, D, alpha=1, beta=1, bounds=[(1, 1), (0, 1)], integrality=1)
    report = verify(problem, solve(problem))
    assert report.exact_value.denominator > 10**4300
    assert "optimal" in repr(report)


@pytest.mark.parametrize("miss", [1e-6, 1e-9, 1e-10])
@pytest.mark.parametrize(("sense", "best"), [("max", 2), ("min", 1)])
def test_solve_and_verify_agree_on_an_integer_s_bound_that_is_nearly_whole(miss, sense, best):
    problem = Problem([1], [0], beta=1, bounds=(miss, 3 - miss), integrality=1, sense=sense)
    result = solve(problem)
    assert (result.value, verify(problem, result).status) == (best, "optimal")


def test_the_report_holds_the_exact_ratio():
    assert verify(small_knapsack(), solve(small_knapsack())).exact_value == Fraction(21, 8)


def moved_to(problem, x, **changes):
    """A forgery whose own fields agree with each other."""
    x = np.array(x, dtype=float)
    n, d = problem.image(x)
    fields = {"x": x, "numerator": n, "denominator": d, "value": n / d, "bound": n / d}
    return problem, attrs.evolve(solve(problem), **fields | changes)


def altered(problem, **changes):
    return problem, attrs.evolve(solve(problem), **changes)


FORGERIES = {
    "worse": (lambda: moved_to(thesis_example(), [2, 4]), "beats the bound"),
    "slightly worse": (lambda: moved_to(thesis_example(), [0, 2 - 1e-4]), "beats the bound"),
    "worse, whole": (lambda: moved_to(small_knapsack(), [1, 1, 0, 0, 0, 0]), "beats the bound"),
    "worse, true bound": (lambda: moved_to(thesis_example(), [2, 4], bound=1 / 3), "within rtol"),
    "breaks a row": (lambda: moved_to(thesis_example(), [0, 2.00001]), "breaks row 0"),
    "breaks a tiny row": (
        lambda: moved_to(thesis_example(A_ub=[[0, 1e-9]], b_ub=[2e-9]), [0, 3]),
        "breaks row 0",
    ),
    "breaks a bound": (lambda: moved_to(thesis_example(), [-0.1, 1]), "outside its bounds"),
    "fractional": (lambda: moved_to(small_knapsack(), [1, 1, 0.5, 0, 0, 0]), "not whole"),
    "wrong side": (
        lambda: moved_to(
            Problem([1], [1], beta=-2, bounds=(0, 5), denominator_sign="positive"), [1]
        ),
        "does not count",
    ),
    "value": (lambda: altered(thesis_example(), value=0.3, bound=0.3), "value is given as"),
    "numerator": (lambda: altered(thesis_example(), numerator=4.0), "numerator is given as"),
    "short x": (lambda: altered(thesis_example(), x=[0]), "2 finite numbers"),
    "no x": (lambda: altered(thesis_example(), x=None), "needs a point"),
    "infeasible": (
        lambda: altered(
            thesis_example(), status="infeasible", x=None, value=math.nan, bound=math.inf
        ),
        "found a point",
    ),
    "unbounded": (
        lambda: altered(
            thesis_example(), status=Status.UNBOUNDED, value=-math.inf, bound=-math.inf
        ),
        "found the problem optimal",
    ),
    "limit, false bound": (
        lambda: moved_to(thesis_example(), [2, 4], status=Status.LIMIT, bound=0.5),
        "beats the bound",
    ),
    "far along the ray": (lambda: moved_to(RAY, [100], status=Status.OPTIMAL), "beats the bound"),
    "ray backwards": (lambda: altered(RAY, ray=np.array([-1.0])), "outside its bounds"),
    "ray with another limit": (lambda: altered(RAY, value=2.0, bound=2.0), "value is given as"),
    "attained after all": (
        lambda: altered(
            Problem([1, 3], [1, 1], alpha=1, beta=1), status="not_attained", ray=[1, 0]
        ),
        "reaches",
    ),
}


@pytest.mark.parametrize("name", FORGERIES)
def test_a_forged_result_is_rejected(name):
    forge, words = FORGERIES[name]
    with pytest.raises(VerificationError, match=words):
        verify(*forge())


def test_a_point_that_breaks_a_ratio_constraint_is_rejected():
    share = fracopt.RatioConstraint([0, 1], [1, 1], beta=1, ub=0.5)
    with pytest.raises(VerificationError, match="ratio constraint"):
        verify(*moved_to(thesis_example(constraints=share), [0, 2]))


def test_what_could_not_be_confirmed_does_not_pass():
    with pytest.raises(VerificationError, match="could not be confirmed"):
        verify(thesis_example(), solve(thesis_example()), time_limit=0)


def test_an_optimum_of_zero_may_carry_the_rounding_of_its_own_point():
    # N is zero all along x = 3·y, but for the rounding of 0.1 + 0.2.
    problem = Problem([0.1 + 0.2, -0.9], [0, 0], beta=1, A_eq=[[1, -3]], b_eq=[0], bounds=(0, 3))
    assert verify(*moved_to(problem, [3, 1])).status == "optimal"


def test_the_witness_takes_the_rows_that_a_denominator_sign_adds():
    rows = {"A_ub": [[1, 1]], "b_ub": [4], "bounds": (0, 1), "integrality": 1}
    problem = Problem([1, 1], [1, 1], alpha=1, denominator_sign="negative", **rows)
    assert verify(problem, solve(problem)).status == "infeasible"


def test_it_prefers_another_solver_and_says_whether_it_had_one():
    problem = thesis_example()
    result = fracopt.solve(problem)
    found = fracopt.verify(problem, result)
    assert (found.backend in ("scip", "cbc"), found.independent) == (True, True)
    assert not fracopt.verify(problem, result, backend="scipy").independent
    assert fracopt.verify(problem, fracopt.solve(problem, backend="cbc")).independent


def test_it_rejects_a_wrong_optimum_that_a_backend_gave_with_a_matching_bound():
    def never_the_first_item(call, problem, subproblem, answer):
        without = problem.replace(bounds={0: (0, 0)})
        return fracopt.backends()["highs"].open(without).solve(attrs.evolve(subproblem, start=None))

    problem = small_knapsack()
    result = fracopt.solve(problem, "dinkelbach", Tampered(never_the_first_item))
    assert (result.status, result.value < 21 / 8) == ("optimal", True)
    with pytest.raises(fracopt.VerificationError, match="beats the bound"):
        fracopt.verify(problem, result)


def test_it_challenges_the_rows_as_they_were_stated(monkeypatch):
    def faulty(region):
        return attrs.evolve(region, upper=region.upper / 1e9)

    monkeypatch.setattr("fracopt._sets.linear.presolve.region.tighten", faulty)
    problem = thesis_example(bounds=(0, 1e9))
    with pytest.raises(fracopt.VerificationError, match="beats the bound"):
        fracopt.verify(problem, fracopt.solve(problem))


def test_a_proof_is_given_where_one_comes_quickly():
    report = verify(thesis_example(), solve(thesis_example()))
    assert (report.proof.value, report.independent) == (Fraction(1, 3), True)
    assert "Checked: the status and the bound, by an exact proof." in str(report)
    assert "Not checked: the duals." in str(report)


def test_a_second_opinion_is_given_where_no_proof_comes(monkeypatch):
    monkeypatch.setattr("fracopt._analysis.verify.by_proof._MOST_LPS", 0)
    report = verify(small_knapsack(), solve(small_knapsack()))
    assert (report.proof, report.independent) == (None, True)


def test_a_proof_rejects_what_every_solver_would_confirm():
    """The cost of y is below x's by 1e-10, which only a range of 3e10 makes count."""
    problem = Problem(
        [1, -1.0000000001], [0, 0], beta=1, A_ub=[[-1, 1]], b_ub=[0], bounds=(0, 3e10)
    )
    with pytest.raises(VerificationError, match="exact proof"):
        verify(*moved_to(problem, [0, 0], status=Status.OPTIMAL))


@pytest.mark.parametrize("integrality", [0, 1])
def test_rounded_thirds_are_no_reason_to_reject(integrality):
    """As decimals, three of these thirds are less than 1, so the exact problem is infeasible."""
    problem = Problem(
        [1] * 3,
        [1] * 3,
        beta=1,
        A_eq=[[1 / 3] * 3],
        b_eq=[1],
        bounds=(0, 1),
        integrality=integrality,
    )
    assert fracopt.prove(problem).status == "infeasible"
    report = verify(problem, solve(problem))
    assert (report.status, report.proof) == ("optimal", None)


@pytest.mark.parametrize(
    ("integrality", "challenger"), [(1, "listing every point"), (0, "SCIP"), ([1, 0], "SCIP")]
)
@pytest.mark.parametrize("kind", [fracopt.SumProblem, fracopt.LogRatioProblem])
def test_a_fault_in_the_search_of_a_sum_is_found(kind, integrality, challenger, monkeypatch):
    """The search loses the part of the region with the optimum, in the second solve as well."""
    from fracopt._objectives.sums import state as _state

    problem = kind(
        [[9, 6], [5, 4]], [[0, 5], [5, 0]], alpha=1, beta=1,
        bounds=(0, 3), integrality=integrality, sense="max",
    )  # fmt: skip
    assert challenger in str(report := verify(problem, solve(problem)))
    assert report.independent
    prepared = _state.prepared
    monkeypatch.setattr(
        _state, "prepared", lambda context, p: prepared(context, p.replace(bounds={0: (0, 0)}))
    )
    wrong = solve(problem)
    assert (wrong.status, wrong.x[0]) == ("optimal", 0)
    with pytest.raises(VerificationError, match=challenger):
        verify(problem, wrong)


def test_a_sum_that_only_our_own_search_confirms_is_not_called_independent(monkeypatch):
    monkeypatch.setattr("fracopt._analysis.verify.api.independent_confirmation", lambda *_: None)
    problem = fracopt.SumProblem([[9, 5], [5, 4]], [[0, 5], [5, 0]], beta=1, bounds=(0, 3))
    report = verify(problem, solve(problem))
    assert not report.independent
    assert "Not checked: the bound, by anything that shares no search" in str(report)
