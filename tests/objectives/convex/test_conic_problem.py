"""A `ConicProblem` from arrays, the backend that solves it, and what `verify` makes of a result."""

import math
import pickle

import attrs
import cvxpy as cp
import numpy as np
import pytest

import fracopt
from fracopt import Affine, Cones, ConicProblem, ConicSet, Problem, ProblemError, solve

SLOPE = Problem([1, 0], [0, 1], beta=5, bounds=(None, None), sense="max")
ROWS = Affine.of([[0, 0], [1, 0], [0, 1]], [3, 0, 0])


def in_a_disc(inner=SLOPE, whole=(False, False), rows=ROWS, **cones):
    return ConicProblem(inner, ConicSet(whole, conic=rows, cones=Cones(**cones or {"soc": (3,)})))


def test_the_tangent_to_a_disc():
    result = pickle.loads(pickle.dumps(solve(in_a_disc())))
    assert (result.status, result.value) == ("optimal", pytest.approx(3 / 4))
    assert (result.backend, *result.x) == pytest.approx(("clarabel", 2.4, -1.8), abs=1e-4)


@pytest.mark.parametrize("has_them", ["set", "inner"])
def test_integers_may_be_marked_in_either_place(has_them):
    inner = SLOPE.replace(integrality=has_them == "inner")
    result = solve(in_a_disc(inner, whole=[has_them == "set"] * 2))
    assert (result.status, result.value, *result.x) == ("optimal", pytest.approx(2 / 3), 2, -2)


def test_a_set_may_have_more_variables_than_the_problem():
    """The third is between the norm and 3."""
    rows, below = Affine.of(np.eye(3)[[2, 0, 1]], np.zeros(3)), Affine.of([[0, 0, -1]], [3])
    own = ConicSet([False] * 3, nonneg=below, conic=rows, cones=Cones(soc=(3,)))
    result = solve(ConicProblem(SLOPE, own))
    assert (result.value, len(result.x)) == (pytest.approx(3 / 4), 2)


@pytest.mark.parametrize(
    ("rows", "cones", "best"),
    [
        # Each holds x₀ below a function of x₁, and the ratio is x₀/(x₁ + 5).
        (([[0, 1], [0, 0], [1, 0]], [0, 0.25, 0]), {"soc": (3,), "rotated": (True,)}, 0.05**0.5),
        (([[0, 1], [0, 0], [1, 0]], [0, 1, 0]), {"power": (0.5,)}, 0.05**0.5),
        (([[0, 1], [0, 0], [1, 0]], [0, 1, 0]), {"general_power": ([0.5, 0.5],)}, 0.05**0.5),
        (([[0, 1], [2**0.5, 0], [0, 0]], [0, 0, 1]), {"psd": (2,)}, 0.05**0.5),
        (([[1, 0], [0, 0], [0, 1]], [0, 1, 5]), {"exp": 1}, 1 / math.e),
    ],
    ids=["rotated", "power", "general power", "psd", "exp"],
)
def test_each_cone_means_what_its_docstring_says(rows, cones, best):
    inner = SLOPE.replace(bounds=[(None, None), (-4, 50)])
    result = solve(in_a_disc(inner, rows=Affine.of(*rows), **cones))
    assert (result.status, result.value) == ("optimal", pytest.approx(best))


BAD = {
    "no set": (lambda: ConicProblem(SLOPE, ROWS), "ConicSet"),
    "nested": (lambda: in_a_disc(in_a_disc()), "linear rows"),
    "few flags": (lambda: in_a_disc(whole=[False]), "`whole` has 1 entries"),
    "few rows": (lambda: in_a_disc(soc=(4,)), "3 conic rows.*need 4"),
    "nan": (lambda: in_a_disc(rows=ROWS.plus(np.array([np.nan, 0, 0]))), "NaN"),
    "infinite": (lambda: in_a_disc(rows=ROWS.plus(np.array([np.inf, 0, 0]))), "infinite"),
}


@pytest.mark.parametrize(("make", "words"), BAD.values(), ids=BAD)
def test_bad_input_is_named(make, words):
    with pytest.raises(ProblemError, match=words):
        make()


def sharpe():
    mean, risk = np.array([0.09, 0.05, 0.03, -0.08]), np.array([0.15, 0.2, 0.25, 0.1])
    w = cp.Variable(4, nonneg=True, name="w")
    model = cp.Problem(cp.Maximize(mean @ w / cp.norm(cp.multiply(risk, w))), [cp.sum(w) == 1])
    return model, np.linalg.norm((mean / risk)[:3])


@pytest.mark.parametrize("name", ["mine", "dinkelbach"])
def test_a_strategy_of_one_s_own_is_the_one_that_runs(name):
    asked = []

    class Mine:
        def rejects(self, problem):
            return None

        def run(self, search):
            q = 0.0
            while not search.finished:
                asked.append(q)
                q = search.ask(fracopt.Parametric(q)).ratio

    Mine.name, (model, best) = name, sharpe()
    result = fracopt.solve_model(model, strategy=Mine())
    assert (result.status, result.value) == ("optimal", pytest.approx(best))
    assert 1 < len(asked) <= result.solves <= len(asked) + 4


def test_a_point_has_no_dust():
    result = fracopt.solve_model(sharpe()[0])
    assert (result.variables["w"].shape, result.chosen) == ((4,), ["w[0]", "w[1]", "w[2]"])


def test_clarabel_is_listed_for_convex_models_only():
    assert "clarabel" in fracopt.backends(sharpe()[0])
    assert "clarabel" not in fracopt.backends(SLOPE)


def test_clarabel_s_options_reach_it(capfd):
    result = solve(in_a_disc(), backend="clarabel", backend_options={"verbose": True})
    assert (result.value, "Clarabel" in capfd.readouterr().out) == (pytest.approx(3 / 4), True)


@pytest.mark.parametrize(
    "options",
    [{"max_iter": 1}, {"max_iter": 4}, {"tol_feas": 0.1, "tol_gap_abs": 1, "tol_gap_rel": 1}],
)
def test_no_option_of_clarabel_makes_a_status_false(options):
    result = solve(in_a_disc(), backend="clarabel", backend_options=options)
    assert not result.value > 3 / 4 * (1 + 1e-8)
    assert result.bound >= 3 / 4 * (1 - 1e-8)
    assert result.status == "limit" or result.value == pytest.approx(3 / 4)


@pytest.mark.parametrize("options", [{"max_iters": 9}, {"max_iter": "many"}, {"tol_infeas_abs": 1}])
def test_a_bad_option_of_clarabel_is_named(options):
    with pytest.raises(ProblemError, match=next(iter(options))):
        solve(in_a_disc(), backend="clarabel", backend_options=options)


def test_verify_confirms_a_bound_by_tangents():
    report = fracopt.verify(problem := in_a_disc(), solve(problem))
    assert report.independent
    assert any("tangents" in claim for claim in report.checked)


def test_verify_refutes_a_forged_optimum_by_tangents():
    """Its point is feasible, and has the value that it claims."""
    problem = in_a_disc()
    claims = {"x": np.array([2.0, -2.0]), "numerator": 2.0, "denominator": 3.0}
    forged = attrs.evolve(solve(problem), value=2 / 3, bound=2 / 3, **claims)
    with pytest.raises(fracopt.VerificationError, match="Tangents of the cones"):
        fracopt.verify(problem, forged)


def test_verify_refutes_a_model_s_result_from_a_smaller_set():
    model, _ = sharpe()
    (w,) = model.variables()
    narrower = fracopt.solve_model(cp.Problem(model.objective, [*model.constraints, w <= 0.5]))
    with pytest.raises(fracopt.VerificationError, match="Tangents of the cones"):
        fracopt.verify(model, narrower)


def test_verify_refutes_a_point_outside_a_cone():
    problem = in_a_disc()
    claims = {"x": np.array([3.0, -1.0]), "numerator": 3.0, "denominator": 4.0}
    with pytest.raises(fracopt.VerificationError, match="cone"):
        fracopt.verify(problem, attrs.evolve(solve(problem), value=0.75, **claims))
