import networkx as nx
import numpy as np
import pytest

import fracopt
from fracopt import models, solve
from fracopt_combinatorial import _core_program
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
