"""gurobipy as a modelling layer."""

import itertools
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse as sp

from fracopt import ProblemError, UnsupportedError, read, solve_model

gp = pytest.importorskip("gurobipy", reason="needs fracopt[gurobi]")
GRB = gp.GRB
only_in_14 = pytest.mark.skipif(GRB.VERSION_MAJOR < 14, reason="not in Gurobi 13")


@pytest.fixture(scope="module")
def environment():
    with gp.Env(params={"OutputFlag": 0}) as environment:
        yield environment


@pytest.fixture
def model(environment):
    with gp.Model(env=environment) as model:
        yield model


@pytest.fixture
def plan(model):
    """All of it is still pending. The corners are (0, 1), (4, 1), (1, 4) and (0, 4)."""
    x, y = model.addVar(ub=4, name="x"), model.addVar(lb=1, ub=4, name="y")
    model.addConstr(x + y <= 5, name="room")
    model.setObjective(3 * x + y + 2, GRB.MAXIMIZE)
    return model, x, y


@pytest.mark.parametrize("seed", range(12))
def test_integer_models_agree_with_enumeration(model, seed):
    random = np.random.default_rng(seed)
    A, c, d = random.integers(-4, 5, (4, 4)), random.integers(-9, 10, 4), random.integers(1, 6, 4)
    b = A @ random.integers(0, 2, 4)
    x = model.addMVar(4, lb=[-1, 0, 0, 0], ub=[2, 3, 1, 2], vtype=list("IIBI"))
    model.addConstr(A[0] @ x <= b[0] + 3)
    model.addRange(gp.LinExpr(A[1], x.tolist()) + 7, b[1] + 4, b[1] + 9)
    model.addConstr(A[2] @ x >= b[2] - 3)
    if seed % 3 == 0:
        model.addConstr(A[3] @ x == b[3])
    model.setObjective(c @ x + 5, GRB.MAXIMIZE if seed % 2 else GRB.MINIMIZE)
    ratios = {
        point: Fraction(int(c @ point + 5), int(d @ point + 6))
        for point in itertools.product(range(-1, 3), range(4), range(2), range(3))
        for over in [A @ point - b]
        if over[0] <= 3 and -3 <= over[1] <= 2 and over[2] >= -3 and (seed % 3 or not over[3])
    }
    best = (max if seed % 2 else min)(ratios.values())
    result = solve_model(model, denominator=d @ x + 6)
    assert (result.status, result.value) == ("optimal", pytest.approx(float(best)))
    assert ratios[tuple(result.x[v.index] for v in x.tolist())] == best


def test_the_objective_its_constant_and_its_sense_are_the_defaults(plan):
    model, x, y = plan
    assert solve_model(model).value == pytest.approx(15)
    assert solve_model(model, denominator=x + y + 1).value == pytest.approx(15 / 6)
    assert solve_model(model, denominator=x + y + 1, sense="min").value == pytest.approx(6 / 5)
    assert solve_model(model, x, np.int64(8)).value == pytest.approx(1 / 2)
    assert solve_model(model, 3, y).value == pytest.approx(3)


def test_a_matrix_expression_of_one_entry_is_taken(model):
    x = model.addMVar(2, lb=[1, 2], ub=[3, 5])
    for top in (x[0], x[:1], 1 * x[:1], np.eye(2)[:1] @ x, x.sum() - x[1], x[:1].reshape(1, 1)):
        assert solve_model(model, top, x[1]).value == pytest.approx(1 / 5)


def test_gurobi_solves_only_when_it_is_named(plan):
    model, _, y = plan
    for backend, used in ((None, "highs"), ("gurobi", "gurobi")):
        result = solve_model(model, denominator=y, backend=backend)
        assert (result.backend, result.value) == (used, pytest.approx(15))


def test_names_and_the_order_of_rows_are_kept(plan):
    model, x, y = plan
    model.addConstr(x + 1e-9 * y >= 0, name="tiny")
    cap = model.addConstr(x <= 3, name="cap")
    model.addVar(name="x")
    result = solve_model(model, x, y)
    assert result.problem.names == ("x", "y", "x (2)")
    assert result.problem.row_names == ("room", "tiny", "cap")
    assert result.problem.region.A[1, 1] == 1e-9
    assert result.duals[cap.index] == pytest.approx(1)


@pytest.mark.parametrize(("lower", "upper"), [(2, 3), (2, 2), (2, 1e12), (-1e12, 3)])
def test_a_range_holds_on_both_sides_and_later_variables_keep_their_index(model, lower, upper):
    x = model.addVar(lb=1, ub=9)
    model.addRange(x, lower, upper)
    y = model.addVar(lb=4, ub=4)
    for sense, end in (("min", max(lower, 1)), ("max", min(upper, 9))):
        result = solve_model(model, x, y, sense=sense)
        assert (result.x[x.index], result.x[y.index]) == pytest.approx((end, 4))


def test_what_gurobi_takes_for_infinite_is_infinite(model):
    x = model.addVar(ub=1e20)
    model.addConstr(x <= GRB.INFINITY)
    model.addConstr(x <= 1e20)
    model.addConstr(-x >= -1e25)
    assert solve_model(model, x, sense="max").status == "unbounded"


def test_a_variable_that_is_made_binary_lies_between_0_and_1(model):
    x = model.addVar(vtype=GRB.BINARY)
    model.update()
    x.LB, x.UB = -3, 5
    assert [solve_model(model, x, sense=sense).value for sense in ("min", "max")] == [0, 1]


def test_pending_changes_count(plan):
    model, x, y = plan
    spare, idle = model.addVar(), model.addConstr(x <= 1)
    model.optimize()
    z = model.addVar(lb=2, ub=3)
    model.remove([spare, idle])
    model.chgCoeff(model.getConstrByName("room"), x, 2)
    y.LB, model.ObjCon = 2, 10
    result = solve_model(model, denominator=z)
    assert [result.x[v.index] for v in (x, y, z)] == pytest.approx([1.5, 2, 2])
    assert result.value == pytest.approx(16.5 / 2)


@pytest.mark.parametrize("backend", ["highs", "gurobi"])
def test_the_model_is_as_update_would_leave_it(plan, backend, tmp_path):
    model, x, y = plan

    def state():
        paths = [tmp_path / "model.mps", tmp_path / "model.prm"]
        for path in paths:
            model.write(str(path))
        return [path.read_text() for path in paths], model.Status, model.getAttr("X")

    model.optimize()
    before, bottom = state(), x + x + y
    solve_model(model, denominator=bottom, sense="min", backend=backend)
    assert (state(), bottom.size()) == (before, 3)
    x.UB = 2
    solve_model(model, denominator=bottom, backend=backend)
    assert (x.UB, model.Status) == (2, GRB.LOADED)
    model.optimize()
    assert model.ObjVal == pytest.approx(11)


@pytest.mark.parametrize("spelled", [lambda x: x, lambda x: gp.MVar.fromvar(x)])
def test_terms_that_cancel_leave_nothing(plan, spelled):
    model, x, y = plan
    x = spelled(x)
    for nothing in (x - 0.7 * x - 0.3 * x, 100000.1 * x - 100000 * x - 0.1 * x):
        problem = solve_model(model, nothing + 1, nothing + y).problem
        assert (problem.c.tolist(), problem.d.tolist()) == ([0, 0], [0, 1])


def test_residues_of_gurobi_s_own_sums_are_dropped(plan):
    model, x, y = plan
    model.setObjective(x - 0.7 * x - 0.3 * x + y)
    model.addConstr(10000.1 * x + 20000.2 * x - 30000.3 * x + 1000 * y <= 3000)
    model.addConstr(x + 0.3 - 0.1 - 0.2 >= 0)
    problem = solve_model(model).problem
    assert all([x.Obj, model.getA()[1, 0], model.getConstrs()[2].RHS])
    assert problem.c.tolist() == [0, 1]
    assert problem.region.A.toarray().tolist() == [[1, 1], [0, 1000], [1, 0]]
    assert problem.region.row_lower.tolist() == [-np.inf, -np.inf, 0]
    assert problem.region.row_upper.tolist() == [5, 3000, np.inf]


def test_lazy_rows_count_and_those_of_a_callback_are_refused(plan):
    model, x, _ = plan
    model.addConstr(x <= 3).Lazy = 1
    assert solve_model(model, x).value == pytest.approx(3)
    model.Params.LazyConstraints = 1
    with pytest.raises(UnsupportedError, match=r"LazyConstraints.*callback"):
        solve_model(model, x)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda m, x, y: m.setObjective(x * y), "a quadratic objective"),
        (lambda m, x, y: m.addConstr(x * y <= 1, "area"), "quadratic constraints, such as area"),
        (lambda m, x, y: m.addConstr(x == gp.abs_(y), "gap"), "general constraints, such as gap"),
        (lambda m, x, y: m.addConstr(x == 1 / y), "(general|nonlinear) constraints"),
        (lambda m, x, y: m.addSOS(GRB.SOS_TYPE1, [x, y]), "SOS constraints"),
        (lambda m, x, y: m.addVar(1, 2, vtype="S", name="s"), "s is semi-continuous"),
        (lambda m, x, y: m.addVar(1, 2, vtype="N", name="n"), "n is semi-integer"),
        (lambda m, x, y: m.setObjectiveN(x, 1), "several objectives"),
        (lambda m, x, y: m.setObjectiveN(x, 0, weight=-1), "setObjectiveN"),
        (lambda m, x, y: m.setAttr("NumScenarios", 2), "scenarios"),
        (lambda m, x, y: m.setPWLObj(x, [0, 1, 4], [0, 2, 3]), "piecewise-linear objective"),
        pytest.param(
            lambda m, x, y: m.setObjective(x / y), "a nonlinear objective", marks=only_in_14
        ),
        pytest.param(
            lambda m, x, y: m.addConstr(x / y <= 1, "share"),
            "nonlinear constraints, such as share",
            marks=only_in_14,
        ),
    ],
)
def test_what_is_not_linear_is_refused_by_name(plan, change, words):
    change(*plan)
    with pytest.raises(UnsupportedError, match=words):
        solve_model(plan[0])


def test_a_bad_expression_is_named(plan, environment):
    model, x, y = plan
    both, gone = gp.MVar.fromlist([x, y]), model.addVar()
    model.update()
    with model.copy() as twin, gp.Model(env=environment) as larger:
        model.remove(gone)
        far = larger.addMVar(9)
        for value, error, words in (
            (x * y, UnsupportedError, "is quadratic"),
            (both @ both, UnsupportedError, "is quadratic"),
            (x / y, UnsupportedError, r"is nonlinear.*solve_model\(model, N, D\)"),
            (both[0] / both[1], UnsupportedError, "is nonlinear"),
            (gp.abs_(x), UnsupportedError, "is nonlinear"),
            (2 * both, ProblemError, r"must be one expression, but has the shape \(2,\)"),
            (x + gone, ProblemError, "has a variable that was removed"),
            (x + twin.getVars()[1], ProblemError, "has a variable of another model"),
            (both.sum() + far[0], ProblemError, "has a variable of another model"),
            (far[8], ProblemError, "has a variable of another model"),
            *((other, ProblemError, "must be a gurobipy") for other in ("y", y >= 1, [y], 1j)),
        ):
            for name, ratio in (("numerator", (value, y)), ("denominator", (y, value))):
                with pytest.raises(error, match=f"The {name} {words}"):
                    solve_model(model, *ratio)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("fixed", [0, 1])
def test_a_fixed_binary_stays_fixed_in_gurobi_s_file(plan, tmp_path, fixed, suffix):
    model, x, _ = plan
    model.addConstr(x <= 2 * model.addVar(fixed, fixed, vtype=GRB.BINARY, name="open"))
    model.write(path := str(tmp_path / f"m.{suffix}"))
    problem = read(path, denominator="y")
    region, j = problem.region, problem.names.index("open")
    assert (region.lower[j], region.upper[j], region.integrality[j]) == (fixed, fixed, True)


@only_in_14
@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize(
    "change", [lambda m, x, y: m.setObjective(x / y), lambda m, x, y: m.addConstr(x / y <= 2)]
)
def test_a_nonlinear_section_of_gurobi_s_file_is_named(plan, tmp_path, change, suffix):
    change(*plan)
    plan[0].write(path := str(tmp_path / f"m.{suffix}"))
    with pytest.raises(UnsupportedError, match=r"line \d+: .*[Nn]onlinear"):
        read(path, denominator="y")


def test_a_model_with_no_variables_is_refused(model):
    with pytest.raises(ProblemError, match="variable"):
        solve_model(model)


def test_a_model_beyond_the_free_licence_is_read_as_one_matrix(model, monkeypatch):
    n = 2100
    x = model.addMVar(n)
    model.addMConstr(sp.eye_array(n, format="csr"), x, ">", np.arange(n))
    monkeypatch.delattr("fracopt.ModelBuilder.add_row")
    assert solve_model(model, x.sum(), n).value == pytest.approx((n - 1) / 2)


def test_another_library_s_model_does_not_import_gurobipy():
    code = """
import sys, fracopt_gurobi
assert fracopt_gurobi.fracopt_translate({}, None, None, None) is None
assert "gurobipy" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code], check=True)
