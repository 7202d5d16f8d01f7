import networkx as nx
import numpy as np
import pandas as pd
import pytest

import fracopt
from fracopt.models import cycle, path, spanning_tree

EDGES = [("a", "b"), ("b", "c"), ("a", "c")]


@pytest.mark.parametrize("kind", [set, frozenset])
@pytest.mark.parametrize("model", [spanning_tree, cycle, lambda *data: path(*data, "a", "c")])
def test_sets_are_refused_where_position_matters(model, kind):
    with pytest.raises(fracopt.ProblemError, match="edges is a set"):
        model(kind(EDGES), [1, 2, 9], [1, 1, 1])
    with pytest.raises(fracopt.ProblemError, match="c must be a regular array"):
        model(EDGES, kind([1, 2, 9]), [1, 1, 1])
    if model is not spanning_tree:
        with pytest.raises(fracopt.ProblemError, match="no direction"):
            model(map(kind, EDGES), [1, 2, 9], [1, 1, 1])


def test_weights_labelled_in_different_orders_are_refused():
    c = pd.Series([1, 2, 9])
    with pytest.raises(fracopt.ProblemError, match="different orders"):
        spanning_tree(EDGES, c, c[::-1])


@pytest.mark.parametrize(
    "edges", [dict.fromkeys(EDGES).keys(), nx.Graph(EDGES).edges, list(map(frozenset, EDGES))]
)
def test_ordered_views_and_undirected_pairs_are_taken(edges):
    assert fracopt.solve(spanning_tree(edges, [1, 2, 9], [1, 1, 1])).x.tolist() == [1, 1, 0]


def test_edges_labelled_in_another_order_than_their_weights_are_refused():
    with pytest.raises(fracopt.ProblemError, match="different orders"):
        spanning_tree(pd.DataFrame(EDGES)[::-1], pd.Series([1, 2, 9]), [1, 1, 1])


def test_a_missing_node_is_refused():
    with pytest.raises(fracopt.ProblemError, match="NaN"):
        cycle(np.array([[1, np.nan], [np.nan, 1]]), [1, 1], [1, 1])


@pytest.mark.parametrize("other", [(1,), (1, 2)])
def test_a_numpy_number_is_not_taken_for_a_tuple(other):
    edges = [(other, "end"), (np.int64(1), "end")]
    assert fracopt.solve(path(edges, [1, 2], [1, 1], np.int64(1), "end")).value == 2


@pytest.mark.parametrize("backend", [None, "highs"])
@pytest.mark.parametrize(("nodes", "status"), [(1, "optimal"), (2, "infeasible")])
def test_graphs_without_edges(backend, nodes, status):
    data = nx.empty_graph(nodes, nx.DiGraph), "c", "d"
    for problem in (spanning_tree(*data, beta=1), path(*data, 0, nodes - 1, beta=1)):
        assert fracopt.solve(problem, backend=backend).status == status
    assert fracopt.solve(cycle(*data), backend=backend).status == "infeasible"
