import itertools
import math
import pickle
import runpy
import signal
import subprocess
import sys
from pathlib import Path

import attrs
import clarabel
import cvxpy as cp
import numpy as np
import pytest

import fracopt
import fracopt_cvxpy
from fracopt import BackendError, DenominatorError, UnsupportedError, solve_model
from tests.plugins.tampering import Tampered

x, y, k = cp.Variable(name="x"), cp.Variable(name="y"), cp.Variable(integer=True)
w, held = cp.Variable(3, nonneg=True, name="w"), cp.Variable(3, boolean=True)
MEAN, RISK = np.array([0.08, 0.05, 0.03]), np.array([0.2, 0.1, 0.15])
GAIN, DEVIATION, INVESTED = MEAN @ w, cp.norm(cp.multiply(RISK, w)), cp.sum(w) == 1
BEST = math.sqrt(0.45)  # uncorrelated assets' Sharpe ratios add in squares
RETURNS = np.array([[-2, 0], [0, -2], [4, 3], [3, 4]]) @ w[:2]
X, A = cp.Variable((2, 2), PSD=True), np.array([[2, 1], [1, 2]])
Z = cp.Variable(2, complex=True)
Max, Min = cp.Maximize, cp.Minimize


def sharpe(*rows):
    return cp.Problem(Max(GAIN / DEVIATION), [INVESTED, *rows])


def hypot(*parts):
    return cp.norm(cp.hstack(parts))


def with_solver(model, solver, **options):
    fracopt_cvxpy.register()
    return model.solve(method="fracopt", solver=solver, **options)


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize(
    ("goal", "rows", "best"),
    [
        (Max(GAIN / cp.sqrt(cp.quad_form(w, 1e-12 * np.diag(RISK**2)))), [INVESTED], 1e6 * BEST),
        (Max(GAIN / cp.sqrt((w + 0) @ np.diag(RISK**2) @ (w + 0))), [INVESTED], BEST),
        (Max(GAIN / cp.sqrt(RISK[:2] ** 2 @ w[:2] ** 2 + cp.square(0.15 * w[2]))), [], BEST),
        (Max(GAIN / 2 / DEVIATION + GAIN / (2 * cp.norm(cp.multiply(RISK, w)))), [INVESTED], BEST),
        (Max((GAIN - DEVIATION) / DEVIATION - 7), [INVESTED], BEST - 8),
        (Max(x), [x <= GAIN / DEVIATION, INVESTED], BEST),
        (Max(cp.mean(RETURNS) / cp.sqrt(cp.mean(cp.neg(RETURNS) ** 2))), [], 1.25 * 2**0.5),
        (Max(1 + cp.mean(RETURNS) / cp.mean(cp.neg(RETURNS))), [INVESTED], 3.5),
        (Min((10 + 3 * x) / cp.mean(cp.minimum([0.2, 0.5, 1] * x, 1))), [x >= 0, x <= 4], 20),
        (Min(x + cp.inv_pos(x)), [], 2),
        (Max((cp.square(x) + 9) / x), [x <= -1], -6),
        (Max(x / (y - 3)), [cp.SOC(cp.Constant(1), cp.hstack([x, y]))], 8**-0.5),
        (Max(x / y), [cp.ExpCone(x, cp.Constant(1), y), y >= 1], 1 / math.e),
        (Max(x / (y + 1)), [cp.PowCone3D(y, cp.Constant(1), x, 0.5)], 0.5),
        (Max(cp.geo_mean(w) / cp.sum(w)), [cp.sum(w) == 1e7], 1 / 3),
        (Max(cp.trace(A @ X) / (cp.trace(X) + 1)), [cp.trace(X) <= 1], 1.5),
        (Max(cp.real(np.array([3, 4j]) @ Z) / (cp.norm(Z) + 1)), [cp.norm(Z) <= 1], 2.5),
        (Min(cp.square(x - 1e3) / (y + 1)), [y >= 0, y <= 1], 0),
        (Max(-w[0] / cp.norm(w)), [INVESTED], 0),
        (Min(cp.max((cp.square(w) + 9) / w)), [cp.sum(w) <= 6], 6.5),
        (Max(cp.minimum([3, 4, 0] @ w / cp.norm(w), [4, 3, 0] @ w / cp.norm(w))), [], 7 / 2**0.5),
        (Min(x), [x >= 1, cp.square(x - 6) / x <= 1], 4),
        (Max(x), [x <= -1, cp.square(x + 6) / x >= -1], -4),
        (Min((cp.square(k) + 12.5) / k), [k >= 1], 7.125),
        (Min((cp.square(x) + 9) / x), [cp.FiniteSet(x, [1, 2, 5])], 6.5),
        (Max(GAIN / DEVIATION), [cp.sum(w) <= 1e8, w <= 1e8 * held, cp.sum(held) <= 2], 0.41**0.5),
    ],
)
def test_an_optimum_holds_in_the_user_s_own_terms(goal, rows, best):
    result = solve_model(model := cp.Problem(goal, rows))
    assert (result.status, model.status, result.gap <= 1e-7) == ("optimal", "optimal", True)
    assert (result.value, goal.value) == pytest.approx((best, best), rel=1e-7, abs=1e-9)
    assert (result.bound - best) * (1 if isinstance(goal, Max) else -1) >= -1e-9 * abs(best)
    for row in rows:
        if type(row).__name__ in ("Equality", "Inequality"):
            size = max(1, *(np.abs(side.value).max() for side in row.args))
            assert np.max(row.violation()) <= 1e-7 * size


@pytest.mark.parametrize("unit", [1e-4, 1e7])
@pytest.mark.parametrize(
    ("model", "status", "value"),
    [
        (lambda u: (Min(hypot(x, u) / x), [x >= u]), "not_attained", 1),
        (lambda u: (Min((cp.abs(x) + u) / x), [x >= u, x <= 1e5 * u]), "optimal", 1.00001),
        (lambda u: (Min((cp.abs(x) + u) / x), [x >= u, x <= 1e9 * u]), "optimal", 1),
        (lambda u: (Min(cp.abs(y) / x), [x >= u, y >= u]), "not_attained", 0),
        (lambda u: (Max(u * cp.log(1 + x / u) / x), [x >= 0, x <= u]), "not_attained", 1),
        (lambda u: (Max(cp.minimum(x, u) / x), [x >= 0, x <= 50 * u]), "optimal", 1),
        (lambda u: (Min(u * hypot(k, 3) / k / u), [k >= 1]), "not_attained", 1),
        (lambda u: (Max(x / hypot(y, u)), []), "unbounded", math.inf),
        (
            lambda u: (Max((x + 2 * y) / cp.norm(cp.hstack([x - y, 0]))), [x + y == u]),
            "unbounded",
            math.inf,
        ),
        (lambda u: (Max(GAIN / cp.sum_squares(w)), [cp.sum(w) <= u]), "unbounded", math.inf),
        (lambda u: (Max(cp.sqrt(x) / x), [x >= 0, x <= u]), "unbounded", math.inf),
        (lambda u: (Max(x / u / cp.square(x / u)), [x >= 1e-6 * u, x <= u]), "optimal", 1e6),
        (lambda u: (Max(k / hypot(y, u)), []), "unbounded", math.inf),
        (lambda u: (Max(GAIN / cp.norm(w[:2])), [cp.sum(w) == u]), "unbounded", math.inf),
        (lambda u: (Max(x / hypot(x, y)), [y >= 2 * u, y <= u]), "infeasible", math.nan),
        (lambda u: (Max(cp.sqrt(x) / y), [x <= u, y == 0]), "infeasible", math.nan),
        (lambda u: (Min(cp.square(k) / k), [k >= 1.2, k <= 1.8]), "infeasible", math.nan),
    ],
)
def test_the_statuses_are_told_apart_in_any_unit(model, status, value, unit):
    result = solve_model(cp.Problem(*model(unit)))
    assert (result.status, result.value) == (status, pytest.approx(value, rel=1e-7, nan_ok=True))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("goal", [Max(cp.sqrt(x) / y), Min(y / cp.sqrt(x)), Max(cp.log(x) / y)])
def test_points_that_run_off_along_no_ray_prove_nothing(goal):
    result = solve_model(cp.Problem(goal, [y >= 1, y <= 2]))
    assert result.status in ("limit", "unbounded")
    assert result.bound == math.inf if isinstance(goal, Max) else result.bound <= 0


def test_a_limit_comes_with_its_ray_and_a_point():
    result = solve_model(cp.Problem(Max(x / hypot(y, 1)), [x <= 2 * y]))
    (start_x, start_y), ray = result.x, result.ray
    assert (result.value, *ray) == pytest.approx((2, 1, 0.5))
    assert (start_x <= 2 * start_y, x.value) == (True, None)


@pytest.mark.parametrize(
    ("goal", "rows", "error", "words"),
    [
        (Max(-GAIN / DEVIATION), [], UnsupportedError, "negative.*not a convex"),
        (Min(-w[0] / cp.sqrt(w[1] + 1)), [], UnsupportedError, "ratio is negative"),
        (Min(GAIN / DEVIATION), [], UnsupportedError, "concave over convex"),
        (Max(DEVIATION / (w[0] + 1)), [], UnsupportedError, "concave over convex"),
        (
            Max(w[0] / cp.sqrt(cp.quad_form(w, np.diag([1, -1, 1])))),
            [],
            UnsupportedError,
            "semidef",
        ),
        (Min(w[0]), [GAIN / DEVIATION <= 0.5], UnsupportedError, r"is not convex.*w.*<= 0.5"),
        (Min(cp.square(x) / y), [x >= 1, cp.abs(y) <= 1], DenominatorError, "can be -"),
        (Min((6 - x) / cp.log(x)), [x >= 0.5, x <= 5], DenominatorError, "can be -0.69"),
    ],
)
def test_what_is_not_convex_says_why(goal, rows, error, words):
    with pytest.raises(error, match=words):
        solve_model(cp.Problem(goal, [INVESTED, *rows]))


def test_a_denominator_s_sign_may_be_given():
    model = cp.Problem(Min(x / cp.log(x)), [x >= 0.5, x <= 5])
    assert solve_model(model, denominator_sign="positive").value == pytest.approx(math.e)
    with pytest.raises(UnsupportedError, match="'positive' or 'negative'"):
        solve_model(model, denominator_sign="both")


def test_cvar_can_be_solved_twice_and_an_error_leaves_the_values():
    model = cp.Problem(Max(cp.mean(RETURNS) / cp.cvar(-RETURNS, 0.75)), [cp.sum(w[:2]) == 1])
    assert [solve_model(model).value for _ in range(2)] == pytest.approx([1.25, 1.25])
    with pytest.raises(UnsupportedError):
        solve_model(model, sense="min")
    assert w.value[:2] == pytest.approx([0.5, 0.5])


@pytest.mark.parametrize("idle", [0, 1])
def test_integers_with_logarithms_match_enumeration(idle):
    gains, fixed = np.array([3e7, 2e6, 9e7]), np.array([0.1, 0.05, 1.5])
    rate, on = cp.sum(cp.log(1 + cp.multiply(gains, w))), cp.Parameter(3)
    slices = []
    for on.value in map(np.array, list(itertools.product((0, 1), repeat=3))[1:]):
        part = cp.Problem(Max(rate / (cp.sum(w) + idle + fixed @ on)), [w <= 2 * on])
        slices.append(solve_model(part).value)
    result = solve_model(cp.Problem(Max(rate / (cp.sum(w) + idle + fixed @ held)), [w <= 2 * held]))
    assert (result.status, result.value) == ("optimal", pytest.approx(max(slices), rel=1e-7))


@pytest.mark.parametrize(
    ("strategy", "purposes"),
    [("auto", {"rewrite"}), ("charnes-cooper", {"rewrite"}), ("dinkelbach", {"step"})],
)
def test_the_strategy_chooses_the_form(strategy, purposes):
    result = solve_model(sharpe(), strategy=strategy)
    assert (result.value, {step.purpose for step in result.trace}) == (
        pytest.approx(BEST),
        purposes,
    )
    assert result.strategy == strategy.replace("auto", "charnes-cooper")
    assert (result.solves == 1) == (strategy != "dinkelbach")


def test_a_dense_sharpe_ratio_is_one_quadratic_program(monkeypatch):
    def watched(squares, costs, A, b, own, settings, real=clarabel.DefaultSolver):
        cones.append(sum(isinstance(cone, clarabel.SecondOrderConeT) for cone in own))
        return real(squares, costs, A, b, own, settings)

    cones, rotation = [], np.linalg.qr(np.arange(9.0).reshape(3, 3) + np.eye(3))[0]
    monkeypatch.setattr(clarabel, "DefaultSolver", watched)
    model = cp.Problem(Max(1 + GAIN / cp.norm(rotation * RISK @ w)), [INVESTED])
    result = solve_model(model)
    assert (result.value, result.solves, cones) == (pytest.approx(1 + BEST, rel=1e-9), 1, [0])


def test_another_strategy_runs_from_its_own_start():
    result = solve_model(sharpe(), strategy="newton", q0=0.25)
    first = next(step for step in result.trace if step.purpose == "step")
    assert (result.status, result.value, first.q) == ("optimal", pytest.approx(BEST), 0.25)


def test_a_strategy_or_a_backend_that_does_not_fit_says_why():
    with pytest.raises(UnsupportedError, match="does not keep them whole"):
        solve_model(sharpe(w <= held), strategy="charnes-cooper")
    with pytest.raises(UnsupportedError, match="not linear"):
        solve_model(sharpe(), backend="highs")


def test_x_is_the_variables_and_the_result_pickles():
    result = pickle.loads(pickle.dumps(solve_model(sharpe())))
    assert (result.numerator, result.denominator) == pytest.approx((GAIN.value, DEVIATION.value))
    assert result.x == pytest.approx(w.value)
    assert result.problem is None


def test_solver_and_verbose(capsys):
    assert with_solver(sharpe(), "CLARABEL", verbose=True) == pytest.approx(BEST)
    assert capsys.readouterr().err
    with pytest.raises(BackendError, match="NOPE is not installed"):
        with_solver(sharpe(), "NOPE")
    with pytest.raises(UnsupportedError, match="backend="):
        with_solver(cp.Problem(Min(w[0])), "CLARABEL")


@pytest.mark.parametrize(
    ("solver", "model", "best"),
    [
        ("SCS", sharpe(), BEST),
        ("SCS", cp.Problem(Max(cp.log_det(np.eye(2) + X) / (cp.trace(X) + 2))), 1 / math.e),
        ("SCIPY", cp.Problem(Min((cp.abs(k - 2.4) + 1) / (k + 9)), [k >= 0, k <= 9]), 1.4 / 11),
        ("SCIP", sharpe(w <= held, cp.sum(held) <= 2), 0.41**0.5),
    ],
)
def test_a_named_solver_is_used(solver, model, best):
    if solver not in cp.installed_solvers():
        pytest.skip(f"{solver} is not installed")
    steps = []
    assert with_solver(model, solver, callback=steps.append) == pytest.approx(best, rel=1e-7)
    assert (model.status, solver.lower() in {step.backend for step in steps}) == ("optimal", True)


def test_clarabel_stands_in_for_a_solver_of_quadratic_programs():
    assert with_solver(cp.Problem(Min((x**2 + 9) / x), [x >= 1]), "OSQP") == pytest.approx(6)


def test_each_limit_leaves_a_true_point_and_bound():
    model, best = sharpe(w <= held, cp.sum(held) <= 2), 0.41**0.5
    for allowed in range(solve_model(model).solves):
        result = solve_model(model, max_solves=allowed)
        assert (result.status, model.status, result.solves) == ("limit", "user_limit", allowed)
        assert not result.value > best * (1 + 1e-9) and result.bound >= best  # noqa: PT018


@pytest.mark.parametrize("solver", [None, "SCIPY"])
def test_the_time_limit_reaches_an_integer_solver(solver):
    rows, picks = np.random.default_rng(0).integers(0, 100, (5, 40)), cp.Variable(40, boolean=True)
    miss = cp.norm1(rows @ picks - rows.sum(1) // 2)  # a market split, which takes hours
    model, steps = cp.Problem(Min((miss + 1) / (1 + 0.001 * cp.sum(picks)))), []
    with_solver(model, solver, time_limit=0.4, callback=steps.append)
    assert model.status == "user_limit"
    assert math.isfinite(steps[-1].bound)


@pytest.mark.parametrize(
    "change",
    [
        lambda answer: attrs.evolve(answer, x=answer.x * np.r_[1.01, np.ones(len(answer.x) - 1)]),
        lambda answer: attrs.evolve(answer, duals=0.999 * answer.duals),
        lambda answer: fracopt.Answer.infeasible(answer.duals),
        lambda answer: fracopt.Answer.unbounded(answer.x),
    ],
)
def test_a_solver_s_false_word_proves_nothing(change):
    """Only the default backend, which takes over in the end, can close the gap."""
    result = solve_model(sharpe(), backend=Tampered(lambda answer, _: change(answer)))
    own = [step for step in result.trace if step.backend == "tampered"]
    assert all(step.bound >= BEST and not step.value > BEST * (1 + 1e-9) for step in own)
    assert result.trace[-1].backend == "clarabel" != result.trace[0].backend
    assert (result.status, result.value) == ("optimal", pytest.approx(BEST))
    assert w.value.sum() == pytest.approx(1, abs=1e-7)


def with_a_false_bound(at):
    """In that call it has no duals and no feasible point, and a bound that is far too good."""

    def change(answer, call):
        return fracopt.Answer(answer.outcome, -answer.x, 0.1) if call == at else answer

    return Tampered(change)


def test_a_step_s_bound_that_the_incumbent_refutes_proves_nothing():
    result = solve_model(sharpe(), strategy="dinkelbach", backend=with_a_false_bound(at=1))
    assert (result.status, result.value) == ("optimal", pytest.approx(BEST))


def test_a_point_that_beats_the_bound_withdraws_it():
    result = solve_model(sharpe(), backend=with_a_false_bound(at=0))
    assert result.trace[0].bound < 0
    assert (result.status, result.value, result.bound) == ("optimal", *[pytest.approx(BEST)] * 2)


def test_the_portfolio_example():
    example = runpy.run_path(Path(__file__).parents[2] / "examples/portfolio.py")
    excess, covariance = example["returns"] - example["safe_rate"], example["covariance"]
    squares = []
    for own in (list(c) for size in range(1, 6) for c in itertools.combinations(range(5), size)):
        weights = np.linalg.solve(covariance[np.ix_(own, own)], excess[own])
        if weights.min() > 0:
            squares.append((excess[own] @ weights, len(own)))
    best = max(squares)[0] ** 0.5, max(s for s in squares if s[1] <= 3)[0] ** 0.5
    assert (example["free"].value, example["few"].value) == pytest.approx(best)


def test_a_ratio_of_two_rounding_errors_is_no_point():
    class Offers:
        name = "offers"

        def rejects(self, problem):
            return None

        def run(self, search):
            search.offer(np.array([1e-9, 1e-9, 1 + 1e-9]))  # nearly all cash; its ratio is 0.72

    model = cp.Problem(Max((GAIN - 0.03) / cp.norm(cp.multiply(RISK, w)[:2])), [INVESTED])
    assert not solve_model(model, strategy=Offers()).value > math.hypot(0.25, 0.2)


def test_ctrl_c_stops_clarabel_between_its_iterations(monkeypatch):
    class Endless:
        def set_termination_callback(self, must_stop):
            self.must_stop = must_stop

        def solve(self):
            signal.raise_signal(signal.SIGINT)
            while not self.must_stop(None):
                pass

    monkeypatch.setattr(clarabel, "DefaultSolver", lambda *_: Endless())
    many = cp.Variable(300, nonneg=True)
    with pytest.raises(fracopt.Interrupted):
        solve_model(cp.Problem(Max(cp.sum(many) / hypot(many, 1)), [many <= 1]))


def test_the_plugins_load_without_their_libraries():
    code = "import fracopt, sys; fracopt.backends(); print({'cvxpy', 'pyomo'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


PRESSING_CTRL_C = """
import os, signal, subprocess, sys, cvxpy as cp, numpy as np, fracopt_cvxpy
from cvxpy.reductions.solvers.solving_chain import SolvingChain

def pressing(solve):
    def pressed_during(*arguments, **options):
        if not calls:  # another process sends it, as the solver may hold the GIL
            subprocess.Popen(["sh", "-c", f"sleep 0.5; kill -INT {os.getpid()}"])
        calls.append(None)
        return solve(*arguments, **options)
    return pressed_during

signal.signal(signal.SIGINT, signal.default_int_handler)
fracopt_cvxpy.register()
solver, random, calls = sys.argv[1], np.random.default_rng(1), []
if solver == "CLARABEL":
    from fracopt_clarabel import _solver
    _solver._interruptibly = pressing(_solver._interruptibly)
else:
    SolvingChain.solve_via_data = pressing(SolvingChain.solve_via_data)
if solver in ("CLARABEL", "SCS"):  # few entries, but the cone makes a large dense block
    n = 70 if solver == "CLARABEL" else 200
    X = cp.Variable((n, n), PSD=True)
    goal = cp.sum(cp.multiply(random.normal(size=(n, n)), X)) / (1 + X[0, 0])
    rows = [cp.diag(X) == 1]
else:  # a market split, which takes hours
    A, z = random.integers(0, 100, (6, 50)), cp.Variable(50, boolean=True)
    goal, rows = random.uniform(1, 9, 50) @ z / (1 + cp.abs(z[0] - z[1])), [A @ z == A.sum(1) // 2]
try:
    cp.Problem(cp.Maximize(goal), rows).solve(method="fracopt", solver=solver)
except KeyboardInterrupt:
    print("interrupted in call", len(calls), flush=True)
os._exit(0)
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
@pytest.mark.parametrize("solver", ["CLARABEL", "CPLEX", "GUROBI", "HIGHS", "SCIP", "SCIPY", "SCS"])
def test_ctrl_c_ends_the_solve_that_it_falls_in(solver):
    if solver not in cp.installed_solvers():
        pytest.skip(f"{solver} is not installed")
    command = [sys.executable, "-W", "ignore", "-c", PRESSING_CTRL_C, solver]
    output = subprocess.check_output(command, text=True, timeout=120)
    assert output.splitlines()[-1] == "interrupted in call 1"


def in_a_power_cone():
    """The most of z/(x + y + 1) with z ≤ x^¼·y^¾ and x + y ≤ 4 is at x = 1, y = 3."""
    z = cp.Variable()
    return cp.Problem(Max(z / (x + y + 1)), [cp.PowCone3D(x, y, z, 0.25), x + y <= 4]), 3**0.75 / 5


def in_an_exponential_cone():
    """log(1 + x)/(1 + x) is greatest at x = e − 1."""
    return cp.Problem(Max(cp.log(1 + x) / (1 + x)), [x >= 0, x <= 9]), 1 / math.e


@pytest.mark.parametrize("make", [in_a_power_cone, in_an_exponential_cone])
def test_a_named_solver_gets_each_kind_of_cone(make):
    model, best = make()
    result = solve_model(model, solver="SCS")
    assert (result.status, result.value) == ("optimal", pytest.approx(best))
    assert {step.backend for step in result.trace} == {"scs"}


def test_clarabel_closes_the_gap_that_a_coarse_solver_leaves():
    class Coarse(Tampered):
        def answer(self, oracle, asked):
            return oracle.solve(attrs.evolve(asked, gap=1e-2))

    result = solve_model(sharpe(), backend=Coarse(None))
    assert (result.status, result.value) == ("optimal", pytest.approx(BEST))
    assert (result.trace[0].backend, result.trace[-1].backend) == ("tampered", "clarabel")


def test_dinkelbach_finds_a_limit_along_a_ray():
    result = solve_model(cp.Problem(Max(x / hypot(x, 1)), [x >= 0]), strategy="dinkelbach")
    assert (result.status, result.value) == ("not_attained", pytest.approx(1))


@pytest.mark.parametrize("strategy", ["bisection", "newton", "weighted-sum"])
def test_another_strategy_on_a_model_with_no_point(strategy):
    assert solve_model(sharpe(w[0] >= 2), strategy=strategy).status == "infeasible"


def test_a_convex_denominator_cannot_be_told_to_be_positive():
    """Where x² − 1 is positive is no convex set. Where x² + 1 is, is everywhere."""
    rows = [x >= -3, x <= 3]
    with pytest.raises(DenominatorError, match="can be -1"):
        solve_model(cp.Problem(Max(x / (x**2 - 1)), rows), denominator_sign="positive")
    result = solve_model(cp.Problem(Max(x / (x**2 + 1)), rows), denominator_sign="positive")
    assert result.value == pytest.approx(0.5)


def test_a_denominator_that_is_neither_convex_nor_concave_is_refused():
    model = cp.Problem(Max(0), [x >= 1, x <= 2, y >= 1, y <= 2])
    with pytest.raises(UnsupportedError, match="neither convex nor concave"):
        solve_model(model, x, cp.square(x) - cp.square(y) + 9)
