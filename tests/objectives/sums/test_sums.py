import importlib
import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import attrs
import numpy as np
import pytest

import fracopt
from benchmarks.sum_families import assortment, boxint, mixed, positive
from fracopt import SumProblem, solve
from fracopt._objectives.sums import driver as _driver
from fracopt._objectives.sums import nodes as _nodes
from fracopt._objectives.sums import tightening as _tightening
from fracopt.testing._stress.run import KINDS, Trial, run_trial, trials
from tests.support import GENERAL_BACKENDS, Tampered, is_feasible

SHOP = assortment(3, 2, 17, 3)
LONG = assortment(10, 1, 30, 0)
BEST_OF_LONG = 1.35275222  # SCIP's


def value_at(problem, x):
    top, bottom = x @ problem.C.T + problem.alpha, x @ problem.D.T + problem.beta
    return (top / bottom).sum(axis=-1)


def best_by_enumeration(problem):
    n = problem.C.shape[1]
    points = np.arange(2**n)[:, None] >> np.arange(n) & 1
    holds = (points @ problem.region.A.T <= problem.region.row_upper).all(axis=1)
    return value_at(problem, points[holds]).max()


def valley(**changes):
    """x + 4/x, which is least at x = 2."""
    return SumProblem([[1], [0]], [[0], [1]], **{"alpha": [0, 4], "beta": [1, 0]} | changes)


def require_valid_stop(result, problem=LONG, best=BEST_OF_LONG):
    assert result.status == "limit"
    assert result.bound >= best
    if result.x is not None:
        assert is_feasible(problem, result.x)
        assert result.value == pytest.approx(value_at(problem, result.x))


@pytest.mark.parametrize("backend", GENERAL_BACKENDS)
def test_every_general_backend_proves_the_optimum(backend):
    result = solve(SHOP, backend=backend)
    assert (result.status, result.strategy, result.backend) == (
        "optimal",
        "branch-and-bound",
        backend,
    )
    assert result.value == pytest.approx(best_by_enumeration(SHOP), rel=1e-7)
    assert result.value == (result.numerator / result.denominator).sum()
    assert 0 <= result.gap <= 1e-7
    result = solve(valley(bounds=(0.5, 9)), backend=backend, rtol=1e-3)
    assert result.status == "optimal"
    assert result.bound <= 4 <= result.value


def test_reference_problems(reference):
    sums = importlib.import_module("sums")
    generated, published = list(sums.generated()), sums.published_assortments()
    applied = list(sums.generated(sums.DATA / "applied.csv"))
    for name, arrays, value in [*sums.small(), *generated[::7], *applied, next(published)]:
        result = solve(sums.to_problem(arrays), rtol=1e-6)
        assert (result.status, result.value) == ("optimal", pytest.approx(value, rel=2e-6)), name


@pytest.mark.parametrize(
    ("problem", "value", "most_solves"),
    [  # the values are those on which SCIP or a MILP agrees
        (assortment(5, 1, 100, 0), 2.23824694, 100),
        (boxint(3, 20, 50, 0), 4.74975393, 150),
        (mixed(3, 20, 50, 1), 22.2515195, 70),
        (positive(3, 100, 300, 1), 0.526352866, 150),
    ],
)
def test_the_work_stays_small(problem, value, most_solves):
    result = solve(problem, rtol=1e-6, max_solves=most_solves)
    assert (result.status, result.value) == ("optimal", pytest.approx(value, rel=2e-6))


def test_shared_denominators_and_a_constant_make_one_ratio():
    C, D = [[3, 0], [0, -0.3], [0, 0]], [[1, 4], [-0.3, -1.2], [0, 0]]
    rows = {"A_ub": [[-1, 1], [1, 1], [1, 2]], "b_ub": [2, 7, 10]}
    result = solve(SumProblem(C, D, alpha=[1, 0, 4], beta=[1, -0.3, 2], **rows), "dinkelbach")
    assert (result.status, result.value) == ("optimal", pytest.approx(1 / 3 + 2))
    assert result.denominator == pytest.approx([9, -2.7, 2])


def test_a_method_for_one_ratio_is_refused_for_two():
    with pytest.raises(fracopt.UnsupportedError, match="These can: branch-and-bound"):
        solve(valley(), "dinkelbach")


def test_a_denominator_with_both_signs_is_named_by_its_own_row():
    problem = SumProblem([[1]] * 3, [[0], [0], [1]], beta=[1, 2, -1], bounds=(0, 3))
    with pytest.raises(fracopt.DenominatorError, match="ratio 2"):
        solve(problem)


def test_a_stated_sign_chooses_the_points():
    problem = valley(
        bounds=(-9, 9), sense="max", beta=[-1, 0], alpha=[0, 4], denominator_sign="negative"
    )
    assert solve(problem).status == "optimal"
    assert solve(problem).value == pytest.approx(9 - 4 / 9)
    opposite = SumProblem([[1], [1]], [[1], [-1]], bounds=(-1, 1), denominator_sign="positive")
    assert solve(opposite).status == "infeasible"


def test_a_stated_sign_leaves_constant_denominators_alone():
    """3x − 1, and x/(x − 2) + 3x."""
    rest = {"bounds": (0, 1.5), "denominator_sign": "negative", "sense": "max"}
    assert (
        solve(SumProblem([[0], [3]], [[0], [0]], alpha=[1, 0], beta=[-1, 1], **rest)).value == 3.5
    )
    result = solve(SumProblem([[1], [3]], [[1], [0]], beta=[-2, 1], **rest))
    assert result.value == pytest.approx(7 - 2 * 6**0.5)


def test_a_ratio_constraint_holds():
    at_least_three = fracopt.RatioConstraint([1], [1], beta=1, lb=0.75)
    assert solve(valley(constraints=at_least_three)).value == pytest.approx(3 + 4 / 3)


@pytest.mark.parametrize(
    ("problem", "value"),
    [
        (valley(), 4),
        (valley(bounds=(0, 1e9)), 4),
        (valley(integrality=1, alpha=[0, 5]), 4.5),
        (valley(alpha=[-4, 4]), 0),
        (valley(alpha=[-3.999, 4]), 0.001),
        (valley(alpha=[0, -4], bounds=(0, 5), integrality=1), -3),
        # Shares of x and y: every positive multiple of a point is as good, and the origin is 0/0.
        (SumProblem([[0, 1], [4, 0]], [[1, 0], [0, 1]], A_ub=[[1, 1]], b_ub=[1]), 4),
        (SumProblem([[0, 1], [4, 0]], [[1, 0], [0, 1]]), 4),
        # Each ratio is best at one of the far corners.
        (SumProblem([[0, 0], [0, 0]], [[1, 0], [0, 1]], alpha=1, beta=1, bounds=(0, 1e9)), 2e-9),
        (SumProblem([[2], [-1]], [[1], [1]], beta=[1, 2], bounds=(0, 5)), 0),
    ],
)
def test_optima_beside_zeros_rays_and_cancelling_terms(problem, value):
    result = solve(problem)
    assert result.status == "optimal", result.message
    assert result.value == pytest.approx(value, rel=1e-6, abs=0 if value else 1e-11)
    assert result.gap <= 1e-7


@pytest.mark.parametrize(("M", "most"), [(1e5, None), (1e7, 50)])
def test_flow_through_a_shut_big_m_is_no_point(M, most):
    """(3x + 3y)/0.8x + x/3 with x ≤ M·y. With y at x/M it would be near 3.75."""
    rows = {"A_ub": [[1, -M]], "b_ub": [0], "bounds": [(0, most), (0, 1)], "integrality": [0, 1]}
    result = solve(SumProblem([[3, 3], [1, 0]], [[0.8, 0], [0, 0]], beta=[0, 3], **rows))
    assert (result.status, result.value) == ("optimal", pytest.approx(3.75 + 2 * 1.25**0.5))


def test_an_infimum_far_along_a_ray_of_a_mixed_problem_is_not_called_optimal():
    """(x + 1)/(x + y + 1) + 1/(y + 2) tends to 0 as y grows."""
    C, D = [[1, 0], [0, 0]], [[1, 1], [0, 1]]
    region = {"bounds": [(0, 1), (0, None)], "integrality": [1, 0]}
    result = solve(SumProblem(C, D, alpha=1, beta=[1, 2], **region))
    assert (result.status, result.bound) == ("limit", pytest.approx(0, abs=1e-20))
    assert "no upper bound" in result.message


def test_a_cost_on_a_loosely_bounded_variable_does_not_move_the_optimum():
    """The first point has a cost of 2e14, whose rounding is 0.03. The best is (10, 0)."""
    C, D = [[2.37, 0.68], [0, 228000]], [[4.7, 4], [0, 0]]
    problem = SumProblem(C, D, alpha=[3.6, 1.37], beta=[5.5, 1], bounds=[(0, 10), (0, 1e9)])
    result = solve(problem)
    assert (result.status, result.value) == ("optimal", pytest.approx(1.89))
    assert max(step.bound for step in result.trace) <= 1.89


def test_the_bound_holds_at_a_far_corner():
    C, D = [[0, -0.49], [0, 1.72]], [[0.9, 3.7], [0, 0]]
    region = {"A_ub": [[-4.9, -5.3]], "b_ub": [-77.5], "bounds": (0, 1e9)}
    problem = SumProblem(C, D, alpha=[17.96, 11.64], beta=[6.8, 0.9], **region)
    assert solve(problem).bound <= value_at(problem, np.array([1e9, 0]))


def test_a_best_point_on_a_row_at_a_loose_bound_is_found():
    """Rounding in the row's terms there is above its side, so the point must be moved inside."""
    C, D = [[3.13, 2.68], [0, -0.66], [-6.39, 8], [0, 2.37]], [[0, 0], [0, 3.9], [4.8, 4.2], [0, 0]]
    constants = {"alpha": [75900, 60900, 3400, 23600], "beta": [1, 4.9, 6.2, 7.9]}
    region = {"A_ub": [[8.2, -0.7]], "b_ub": [-0.61], "bounds": (0, 1e9)}
    problem = SumProblem(C, D, **constants, **region, sense="max")
    corner = np.array([(0.7e9 - 0.61) / 8.2, 1e9])
    assert solve(problem, max_solves=300).value == pytest.approx(value_at(problem, corner))


@pytest.mark.parametrize("integrality", [0, 1])
def test_a_value_that_is_only_approached_gets_a_point_within_rtol(integrality):
    result = solve(SumProblem(np.eye(2), np.eye(2), beta=1, integrality=integrality, sense="max"))
    assert result.status == "optimal"
    assert 2 - 2e-7 <= result.value < 2 <= result.bound


def test_an_optimum_at_which_every_numerator_is_zero_is_proven():
    C, D = [[8, 2], [-3, 4]], [[1, 4], [5, 3]]
    result = solve(SumProblem(C, D, beta=[1.7, 8.7], bounds=[(0, 3), (0, 8)]), max_solves=100)
    assert (result.status, result.value, result.bound) == ("optimal", 0, 0)


def test_a_valley_of_optima_with_an_integer_closes():
    """U/V + V/U is 2 wherever U = V. In homogeneous variables that is one value of one D."""
    U, V = [4.8, 0, 4.3], [2.7, 2.2, 1.2]
    region = {"bounds": [(0, 7), (0, 1e9), (0, 7)], "integrality": [1, 0, 0]}
    problem = SumProblem([U, V], [V, U], alpha=[3.5, 7.8], beta=[7.8, 3.5], **region)
    result = solve(problem, max_solves=300)
    assert (result.status, result.value) == ("optimal", pytest.approx(2))


def test_a_start_is_the_first_incumbent():
    result = solve(LONG, start=solve(LONG, max_solves=300), max_solves=1)
    assert result.trace[0].value == pytest.approx(BEST_OF_LONG)


@pytest.mark.parametrize("kind", ["sums", "logs"])
def test_each_stress_family_is_right(kind):
    drawn = trials(2 * len(KINDS[kind].families(0)), 0, [kind])
    assert [run_trial(trial) for trial in drawn] == [("right", "")] * len(drawn)


def test_the_stress_run_finds_a_fault_in_the_search(monkeypatch):
    def rash(node, cutoff):
        node.bound = math.inf

    monkeypatch.setattr(_tightening, "by_cutoff", rash)
    endings = [run_trial(Trial("sums", "sum, means", seed))[0] for seed in range(5)]
    assert "wrong" in endings


def test_the_first_points_may_be_a_billion_times_worse_than_the_best():
    """With x at 0 it is 2 + 2/y + y/2."""
    C, D = [[3, 3], [2.5, 0.5]], [[0, 2], [0, 0]]
    problem = SumProblem(C, D, alpha=[4, 0.5], beta=[0, 1], bounds=(0, 1e9), integrality=[1, 0])
    result = solve(problem)
    assert (result.status, result.value) == ("optimal", pytest.approx(4))
    assert max(step.bound for step in result.trace) <= 4


@pytest.mark.parametrize(
    "problem",
    [
        valley(A_ub=[[1]], b_ub=[-1]),
        valley(bounds=(0, 0)),
        valley(bounds=(0, 0.9), integrality=1),
        valley(A_eq=[[2]], b_eq=[3], integrality=1),
        SumProblem([[1], [1]], [[1], [0]], beta=[1, 0]),
    ],
)
def test_no_point_counts(problem):
    result = solve(problem)
    assert (result.status, result.x, result.bound) == ("infeasible", None, math.inf)


@pytest.mark.parametrize("integrality", [0, 1])
def test_unbounded_along_a_ray(integrality):
    rows = {"A_eq": [[2, -3]], "b_eq": [0], "integrality": integrality, "sense": "max"}
    problem = SumProblem([[1, 0], [0, 1]], [[0, 0], [1, 0]], beta=1, **rows)
    result = solve(problem)
    assert (result.status, result.value) == ("unbounded", math.inf)
    assert is_feasible(problem, result.x + result.ray)
    assert value_at(problem, result.x + 1e6 * result.ray) > 1e6


def test_a_ray_starts_from_a_near_point():
    """The descent follows −y + 1/(x + 1) as far as it can."""
    result = solve(SumProblem([[0, -1], [0, 0]], [[0, 0], [1, 0]], alpha=[0, 1], beta=1))
    assert result.status == "unbounded"
    assert result.x.max() < 10


def test_unbounded_near_a_zero_denominator():
    result = solve(valley(bounds=(0, 1), sense="max"))
    assert (result.status, result.value, result.ray) == ("unbounded", math.inf, None)
    assert result.pole.tolist() == [0]


@pytest.mark.parametrize(
    ("problem", "infimum", "words"),
    [
        (SumProblem([[0], [0]], [[1], [1]], alpha=1, beta=[1, 2]), 0, "no upper bound"),
        # 2/x − 1/(x + y), whose second ratio alone is unbounded near the origin.
        (
            SumProblem([[0, 0]] * 2, [[1, 0], [1, 1]], alpha=[2, -1], bounds=(0, 1)),
            1,
            "ratio 1 is unbounded",
        ),
        (SumProblem([[2, 0], [-1, 0]], [[0, 0], [0, 1]], beta=1), 0, "ratio 1 is unbounded"),
    ],
)
def test_what_cannot_be_settled_ends_and_says_what_to_bound(problem, infimum, words):
    result = solve(problem)
    assert result.status == "limit"
    assert result.bound <= infimum <= result.value
    assert words in result.message


@pytest.mark.parametrize("most", [0, 1, 5, 40, 300])
def test_max_solves(most):
    result = solve(LONG, max_solves=most)
    require_valid_stop(result)
    assert result.solves == most
    assert most < 40 or result.gap < 0.5


def test_the_time_limit():
    result = solve(LONG, time_limit=0.05)
    require_valid_stop(result)
    assert "time" in result.message


def test_the_callback_sees_a_gap_that_only_narrows_and_can_stop():
    steps = []
    result = solve(LONG, callback=lambda step: steps.append(step) or step.gap < 0.05)
    require_valid_stop(result)
    assert result.gap < 0.05
    bounds, values = [s.bound for s in steps], [s.value for s in steps if not math.isnan(s.value)]
    assert (bounds, values) == (sorted(bounds, reverse=True), sorted(values))


@pytest.mark.parametrize("when", [0, 3, 100])
def test_ctrl_c_keeps_the_best_so_far(when):
    def interrupt(call, problem, subproblem, answer):
        if call == when:
            raise KeyboardInterrupt
        return answer

    with pytest.raises(fracopt.Interrupted) as stop:
        solve(LONG, backend=Tampered(interrupt))
    require_valid_stop(stop.value.result)
    assert when < 100 or stop.value.result.x is not None


def test_progress_is_shown(capsys):
    result = solve(SHOP, progress=True)
    assert f"solves {result.solves}" in capsys.readouterr().err


@pytest.mark.parametrize(
    "lie",
    [
        lambda answer: fracopt.Answer.infeasible(),
        lambda answer: fracopt.Answer.solved(np.ones(len(answer.x)), 1e9, duals=answer.duals),
        lambda answer: fracopt.Answer.solved(answer.x, duals=2 * np.array(answer.duals)),
    ],
)
def test_a_false_answer_gives_no_false_optimum(lie):
    def tamper(call, problem, subproblem, answer):
        return (
            lie(answer)
            if call % 7 == 1 and answer.x is not None and not problem.region.is_integer
            else answer
        )

    best, steps = best_by_enumeration(SHOP), []
    result = solve(SHOP, backend=Tampered(tamper), callback=steps.append)
    assert (result.status, result.value) == ("optimal", pytest.approx(best, rel=1e-7))
    assert min(step.bound for step in steps) >= best


def test_a_backend_that_fails_for_good_leaves_the_best_so_far():
    def fail(call, problem, subproblem, answer):
        return answer if call < 60 else 1 / 0

    with pytest.raises(fracopt.BackendError, match="ZeroDivisionError") as failure:
        solve(LONG, backend=Tampered(fail))
    require_valid_stop(failure.value.result)
    assert failure.value.result.x is not None


def test_a_tiny_point_that_breaks_a_row_of_its_own_size_does_not_count():
    """y/x + 4x/y with y ≥ 4x. At the lower bounds it is 4, and that row holds to within 1e-9."""
    least, C, D = np.array([1e-11, 2e-11]), [[0, 1], [4, 0]], [[1, 0], [0, 1]]
    problem = SumProblem(C, D, A_ub=[[4, -1]], b_ub=[0], bounds=np.c_[least, [1, 1]])
    result = solve(problem, start=attrs.evolve(solve(problem), x=least))
    assert (result.status, result.value) == ("optimal", pytest.approx(5))


def test_units_that_were_guessed_before_the_first_point_are_renewed():
    """4/(x + y) + 9/(y + z) + x + 2y + z, which is least where the denominators are 2 and 3."""
    C, D = [[0, 0, 0], [0, 0, 0], [1, 2, 1]], [[1e10, 1e10, 0], [0, 1, 1], [0, 0, 0]]
    problem = SumProblem(C, D, alpha=[4e10, 9, 0], beta=[0, 0, 1], integrality=[1, 0, 0])
    result = solve(problem, max_solves=100)
    assert (result.status, result.value) == ("optimal", pytest.approx(10))


@pytest.mark.parametrize("idle", [0, 12])
def test_an_infimum_along_a_ray_of_a_whole_variable_is_reached(idle):
    """5 + (y + 5)/(x + 1) + (y + 1)/(x + y + 3). Idle binaries rule out homogenising."""
    C, D = (np.pad(M, [(0, 0), (0, idle)]) for M in ([[3, 1], [2, 3]], [[1, 0], [1, 1]]))
    region = {"bounds": [(0, None)] * 2 + [(0, 1)] * idle, "integrality": [1, 0] + [1] * idle}
    result = solve(SumProblem(C, D, alpha=[8, 7], beta=[1, 3], **region), max_solves=200)
    assert (result.status, result.value) == ("optimal", pytest.approx(5))


def test_a_long_run_keeps_few_steps_and_few_nodes(monkeypatch):
    monkeypatch.setattr(_driver, "_LONGEST_TRACE", 20)
    monkeypatch.setattr(_nodes, "_MOST_BYTES", 3000)
    push, held = _nodes.OpenNodes.push, []

    def counted(self, node):
        push(self, node)
        held.append((len(self._heap), len(self._stack)))

    monkeypatch.setattr(_nodes.OpenNodes, "push", counted)
    result = solve(boxint(5, 10, 20, 0), rtol=1e-6)
    assert (result.status, result.value) == ("optimal", pytest.approx(1.48767274, rel=2e-6))
    assert min(step.bound for step in result.trace) >= 1.48767274
    assert len(result.trace) <= 21 < result.solves
    in_order, depth_first = np.max(held, axis=0)
    assert in_order <= 3
    assert depth_first > 0


def test_nodes_that_wait_depth_first_count_in_the_bound(monkeypatch):
    monkeypatch.setattr(_nodes, "_MOST_BYTES", 1000)
    waiting = _nodes.OpenNodes(0)
    for bound in (5, 2, 7):
        waiting.push(_nodes.Node(1, np.zeros(2), np.ones(2), bound))
    assert waiting.bound == 2
    assert [waiting.pop(9).bound for _ in range(3)] == [7, 2, 5]


def test_pickles_and_batches():
    problems = [SHOP, valley(), valley(bounds=(0, 0))]
    assert pickle.loads(pickle.dumps(problems)) == problems
    with ThreadPoolExecutor(2) as executor:
        results = pickle.loads(pickle.dumps(fracopt.solve_many(problems, executor=executor)))
    assert [result.status for result in results] == ["optimal", "optimal", "infeasible"]
    assert [r.value for r in results[:2]] == pytest.approx([best_by_enumeration(SHOP), 4])
    assert results[0].problem == SHOP


def test_a_minimiser_at_infinity_is_rebuilt_as_a_point_with_the_same_ratios():
    """No ratio has a constant, so every multiple of the best point is as good."""
    C, D = [[7, 6, 6], [1, 2, 7], [3, 7, 1]], [[1, 0, 5], [7, 6, 0], [0, 5, 1]]
    assert fracopt.solve(SumProblem(C, D, bounds=(1, None), A_ub=[[-1, -1, -1]], b_ub=[-1])).success
