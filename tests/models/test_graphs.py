import networkx as nx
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
