import itertools
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import connected_components

import fracopt
from fracopt import Answer, models, solve
from fracopt_combinatorial import _assignment, _core_program, _knapsack
from tests.support import Tampered, registered


def correlated_knapsack(seed, n=300):
    """Its core is hundreds of items wide."""
    weights = np.random.default_rng(seed).integers(1, 200, n)
    return weights + 20, 2 * weights, int(weights.sum()) | 1


def best_profit(profits, weights, capacity):
    table = np.zeros(capacity + 1)
    for profit, weight in zip(profits, weights, strict=True):
        table[weight:] = np.maximum(table[weight:], table[:-weight] + profit)
    return table[-1]


def plain(profits, weights, capacity, **options):
    return solve(models.knapsack(profits, 0 * profits, weights, capacity, beta=1), **options)


@pytest.mark.parametrize("seed", range(3))
def test_a_wide_core_agrees_with_the_textbook_table(seed):
    profits, weights, capacity = correlated_knapsack(seed)
    result = plain(profits, weights / 10, capacity / 10)
    assert (result.backend, result.value) == ("knapsack", best_profit(profits, weights, capacity))


def test_too_many_states_cost_time_and_not_the_answer(monkeypatch):
    monkeypatch.setattr(_core_program, "MOST_STATES", 3)
    assert plain(*correlated_knapsack(0, 25)).value == best_profit(*correlated_knapsack(0, 25))


def test_the_fallback_passes_over_a_backend_that_rejects_the_knapsack(monkeypatch):
    monkeypatch.setattr(_core_program, "MOST_STATES", 3)
    members = {"general": True, "priority": lambda *_: 99, "rejects": lambda *_: "no licence"}
    refusing = type("Refusing", (Tampered,), members)(lambda *_: 1 / 0, "refusing")
    with registered(backends=[refusing]):
        result = plain(*correlated_knapsack(0, 25))
    assert result.value == best_profit(*correlated_knapsack(0, 25))


def test_a_knapsack_that_runs_out_of_time_keeps_a_valid_bound():
    profits, weights, capacity = correlated_knapsack(0)
    problem = models.knapsack(profits, 0 * profits, weights, capacity, beta=1)
    answer = (
        fracopt.backends()["knapsack"].open(problem).solve(fracopt.WeightedSum(-1, 0, time_limit=0))
    )
    assert answer.outcome == "stopped"
    assert profits @ answer.x <= best_profit(profits, weights, capacity) <= -answer.bound


def best_by_enumeration(c, d, weights, capacity, alpha, beta):
    sets = map(np.array, itertools.product((0, 1), repeat=len(c)))
    return max(
        Fraction(int(c @ x + alpha), int(d @ x + beta))
        for x in sets
        if weights @ x <= capacity and d @ x + beta
    )


@pytest.mark.parametrize("most_states", [0, _core_program.MOST_STATES])
@pytest.mark.parametrize(("alpha", "beta"), [(0, 40), (30, 0)])
@pytest.mark.parametrize("size", [10**9, 10**13, 10**15])
def test_one_unit_over_a_large_capacity_is_too_much(monkeypatch, most_states, alpha, beta, size):
    monkeypatch.setattr(_core_program, "MOST_STATES", most_states)
    random = np.random.default_rng(size)
    for items in (1, 2, 3):
        offsets = random.permutation(7)
        data = 20 + 3 * offsets, offsets % 3, size + offsets, items * (size + 3) - 1
        result = solve(models.knapsack(*data, alpha=alpha, beta=beta))
        assert result.backend == "knapsack"
        assert result.value == float(best_by_enumeration(*data, alpha, beta))


def test_decimal_weights_that_just_fit_are_taken():
    for tenths in itertools.combinations_with_replacement(range(1, 10), 3):
        assert plain(np.ones(3), np.array(tenths) / 10, sum(tenths) / 10).value == 3, tenths


def test_a_knapsack_whose_denominator_needs_an_item_that_does_not_fit_is_infeasible():
    assert solve(models.knapsack([1, 1], [0, 1], [1, 3], 2, alpha=1)).status == "infeasible"


@pytest.mark.parametrize("large", [1e9, 1e12, 1e15])
def test_large_weights_nearby_do_not_hide_the_best_cycle(large):
    edges = [(0, 1), (1, 0), (0, 2), (1, 2), (2, 0), (2, 2)]
    result = solve(models.cycle(edges, [1, 0.9999, -large, -large, 2 * large, 1], np.ones(6)))
    assert (result.status, result.chosen) == ("optimal", edges[:2])


def test_a_cycle_whose_numerator_cancels_is_proven():
    result = solve(models.cycle([(0, 1), (1, 2), (2, 0)], [-0.1, -0.2, 0.3], [1, 1, 1]))
    assert (result.status, result.value) == ("optimal", pytest.approx(0))


def ring(n, step=1):
    return np.c_[np.arange(n), (np.arange(n) + step) % n]


@pytest.mark.parametrize("c", [np.full(100_000, 0.1), np.arange(100_000.0)])
def test_a_long_ring_has_its_mean(c):
    result = solve(models.cycle(ring(len(c)), c, np.ones(len(c))))
    assert result.value == pytest.approx(c.mean(), rel=1e-12)


def test_a_gain_travels_round_a_long_ring_of_loops():
    n = 50_000
    c = np.r_[np.full(n - 1, 2), 2 - 2 * n, np.ones(n)]
    assert solve(models.cycle(np.r_[ring(n), ring(n, 0)], c, np.ones(2 * n))).value == 0


def test_a_long_ring_of_parallel_edges_of_all_sizes():
    n = 20_000
    c = 10 ** np.random.default_rng(0).uniform(-8, 8, (2, n))
    result = solve(models.cycle(np.r_[ring(n), ring(n)], c.ravel(), np.ones(2 * n)))
    assert result.value == pytest.approx(c.min(axis=0).mean(), rel=1e-12)


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize(("sense", "ratios"), [("min", {1: 2, -1: -3}), ("max", {1: 3, -1: -2})])
def test_howard_takes_any_d_that_gives_all_cycles_one_sign(side, sense, ratios):
    edges, d = [(0, 1), (1, 0), (1, 1), (1, 2)], side * np.array([0, 2, 1, -5])
    result = solve(models.cycle(edges, [1, 3, 3, 1], d, sense=sense))
    assert (result.backend, result.value) == ("howard", ratios[side])


def test_cycles_that_no_path_can_follow_leave_it_to_the_dynamic_program():
    chain = ring(6)[:-1].tolist()
    dead_end, shortcut = [(2, "a"), ("a", "b"), ("b", "a"), ("b", 2)], [(4, 1)]
    edges = [*chain, *(edge[::-1] for edge in chain), *dead_end, *shortcut]
    result = solve(models.path(edges, [3] * 5 + [-9] * 10, np.ones(15), 0, 5))
    assert (result.backend, result.value) == ("acyclic-path", 3)


@pytest.mark.parametrize("seed", range(40))
def test_no_edge_of_a_simple_path_is_ruled_out(seed):
    graph = nx.gnm_random_graph(9, 15, seed, directed=True)
    nx.add_path(graph, [0, 3, 5, 8])
    longest = max(map(len, nx.all_simple_edge_paths(graph, 0, 8)))
    ones = np.ones(len(graph.edges))
    assert solve(models.path(graph, ones, 0 * ones, 0, 8, beta=1, sense="max")).value == longest


def test_networkx_graphs_with_parallel_edges_and_lone_nodes():
    graph = nx.MultiDiGraph(
        [(0, (1, 2), {"gain": 4, "time": 2}), (0, (1, 2), {"gain": 3, "time": 3})]
    )
    assert solve(models.path(graph, "gain", "time", 0, (1, 2))).chosen == [(0, (1, 2), 1)]
    graph.add_node("lone")
    assert solve(models.spanning_tree(graph, "gain", "time")).status == "infeasible"


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: models.knapsack([1, 1], [1, 1], [1, -2], 3), r"weights\[1\] is negative"),
        (lambda: models.knapsack([1, 1], [1, 1], [1], 3), "weights has 1 entries"),
        (lambda: models.assignment([[1, 2]], [[1]]), "one shape"),
        (lambda: models.path([(1, 2)], [1], [1], 0, 2), "source 0 is not a node"),
        (lambda: models.cycle([(1, 2)], [1, 1], [1]), "c has 2 entries"),
        (lambda: models.cycle([(1, 2, 3)], [1], [1]), "pairs"),
        (lambda: models.cycle(nx.DiGraph([(1, 2)]), "c", "d"), "no attribute 'c'"),
        (lambda: models.cycle(nx.Graph([(1, 2)]), [1], [1]), "directed"),
    ],
)
def test_bad_input_is_named(build, words):
    with pytest.raises(fracopt.ProblemError, match=words):
        build()


def test_published_knapsacks(reference):
    hard = (
        i
        for kind in range(11, 17)
        for n in (20, 100)
        for i in reference.instances.hard_knapsacks(kind, n)
    )
    for name, *data, best in [*reference.instances.classic_knapsacks(), *hard]:
        assert (name, plain(*data).value) == (name, best)


@pytest.mark.parametrize("number", [1, 6, 16])
def test_published_assignments(reference, number):
    first, second, front = reference.instances.biobjective_assignment(number)
    top = 2 * second.max() * len(second)
    result = solve(models.assignment(first, -second, beta=top))
    assert result.value == pytest.approx((front[:, 0] / (top - front[:, 1])).min())


def test_published_cycle_ratios(reference):
    for name, arcs, weights, times, *answers in reference.instances.cycle_graphs():
        for sense, expected in zip(("min", "max"), answers, strict=True):
            result = solve(models.cycle(arcs, weights, times, sense=sense))
            if np.isinf(expected):
                assert (name, result.status) == (name, "infeasible")
            else:
                assert (name, result.value) == (name, pytest.approx(expected, abs=0.00501))


def first_answer(problem, backend, **question):
    return fracopt.backends()[backend].open(problem).solve(fracopt.WeightedSum(**question))


def test_a_large_knapsack_whose_profits_follow_its_weights_is_closed_by_counting():
    weights = np.random.default_rng(0).uniform(1, 1000, 30_000)
    capacity = weights.sum() / 2
    most = np.searchsorted(np.cumsum(np.sort(weights)), capacity)
    result = plain(weights + 100, weights, capacity, time_limit=20)
    assert result.status == "optimal"
    assert result.value == pytest.approx(capacity + 100 * most, rel=1e-7)


@pytest.mark.parametrize("seed", range(20))
def test_a_knapsack_that_is_short_of_memory_and_of_time_keeps_a_valid_bound(monkeypatch, seed):
    monkeypatch.setattr(_core_program, "MOST_STATES", 3)
    random = np.random.default_rng(seed)
    weights = random.integers(1, 60, 25)
    profits, capacity = weights + random.integers(-2, 3, 25) + seed % 4 * 5, int(weights.sum()) // 2
    members = {"general": True, "priority": lambda *_: 99}
    stopping = type("Stopping", (Tampered,), members)(lambda *_: Answer.stopped(), "stopping")
    problem = models.knapsack(profits, 0 * profits, weights, capacity, beta=1)
    with registered(backends=[stopping]):
        answer = first_answer(problem, "knapsack", a=-1, b=0)
    assert weights @ answer.x <= capacity
    assert profits @ answer.x <= best_profit(profits, weights, capacity) <= -answer.bound + 1e-9


def test_large_knapsacks_and_assignments_are_solved_in_a_child_process(monkeypatch):
    monkeypatch.setattr(_core_program, "MOST_STATES", 0)
    monkeypatch.setattr(_knapsack, "MOST_ITEMS", 0)
    monkeypatch.setattr(_assignment, "MOST_STEPS", 0)
    profits, weights = np.random.default_rng(0).integers(50, 100, (2, 25))
    assert plain(profits, weights, 700).value == best_profit(profits, weights, 700)
    assert solve(models.assignment([[1, 2], [2, 5]], 1)).value == 2


@pytest.mark.parametrize("shape", [(4, 6), (6, 4), (5, 5)])
def test_a_large_assignment_that_runs_out_of_time_keeps_a_valid_bound(monkeypatch, shape):
    monkeypatch.setattr(_assignment, "MOST_STEPS", 0)
    costs = np.random.default_rng(0).integers(-9, 9, shape)
    problem = models.assignment(costs, 1, alpha=-50)
    answer = first_answer(problem, "assignment", a=1, b=0, time_limit=0)
    assert (answer.outcome, answer.x.sum()) == ("stopped", min(shape))
    assert answer.x.sum(axis=0).max() == answer.x.sum(axis=1).max() == 1
    assert -np.inf < answer.bound <= costs[linear_sum_assignment(costs)].sum() - 50


def test_a_cycle_search_that_runs_out_of_time_keeps_a_cycle_and_a_valid_bound():
    graph = nx.gnm_random_graph(8, 24, 0, directed=True)
    costs = dict(zip(graph.edges, np.random.default_rng(0).integers(-9, 9, 24), strict=True))
    totals = [
        sum(costs[edge] for edge in nx.utils.pairwise(cycle, cyclic=True))
        for cycle in nx.simple_cycles(graph)
    ]
    problem = models.cycle(list(costs), list(costs.values()), 1)
    answer = first_answer(problem, "howard", a=1, b=0, time_limit=0)
    assert answer.outcome == "stopped"
    assert problem.c @ answer.x in totals
    assert -np.inf < answer.bound <= min(totals)


def test_only_the_first_path_is_found_past_the_time_limit():
    problem = models.path([(0, 1), (1, 2), (0, 2)], [1, 1, 3], 1, 0, 2)
    oracle = fracopt.backends()["acyclic-path"].open(problem)
    first, second = (oracle.solve(fracopt.WeightedSum(a, 0, time_limit=0)) for a in (1, -1))
    assert (first.outcome, second.outcome) == ("solved", "stopped")
    assert first.x.tolist() == second.x.tolist() == [1, 1, 0]


def test_a_path_does_not_rest_on_the_order_of_scipy_s_components(monkeypatch):
    def renumbered(*arguments, **keywords):
        count, labels = connected_components(*arguments, **keywords)
        return count, count - 1 - labels

    monkeypatch.setattr("scipy.sparse.csgraph.connected_components", renumbered)
    assert solve(models.path([(2, 3), (0, 3), (1, 2), (0, 1)], [1, 9, 2, 3], 1, 0, 3)).value == 2


def test_ctrl_c_in_the_dynamic_program_keeps_its_best_set_and_a_valid_bound(monkeypatch):
    steps = _core_program.CoreProgram.steps

    def pressed(*arguments):
        yield from itertools.islice(steps(*arguments), 20)
        raise KeyboardInterrupt

    monkeypatch.setattr(_core_program.CoreProgram, "steps", pressed)
    with pytest.raises(fracopt.Interrupted) as stop:
        plain(*correlated_knapsack(0))
    result = stop.value.result
    assert (
        result.value <= best_profit(*correlated_knapsack(0)) <= result.bound < 1.01 * result.value
    )
