"""Each oracle, and each integer model, against enumeration."""

import itertools
import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fracopt
from fracopt import models
from tests.support import PLANE_STRATEGIES


def subsets(edges, holds):
    for size in range(len(edges) + 1):
        yield from (
            s
            for s in itertools.combinations(range(len(edges)), size)
            if holds([edges[k] for k in s])
        )


@st.composite
def cases(draw):
    """A problem, and every feasible set of its flat positions."""
    kind = draw(st.sampled_from(["cycle", "path", "acyclic", "tree", "assignment"]))
    edges = draw(st.lists(st.tuples(*[st.sampled_from("abcd")] * 2), min_size=4, max_size=8))
    edges = [tuple(sorted(edge)) for edge in edges] if kind == "acyclic" else edges
    shape = (
        draw(st.sampled_from([(3, 3), (2, 3), (3, 1)])) if kind == "assignment" else (len(edges),)
    )
    c, d = (
        np.reshape(
            draw(
                st.lists(st.integers(low, 6), min_size=math.prod(shape), max_size=math.prod(shape))
            ),
            shape,
        )
        for low in (-6, draw(st.sampled_from([1, 1, 1, 0, -3])))
    )
    options = {"sense": draw(st.sampled_from(["min", "max"]))}
    graph = nx.MultiDiGraph(edges)
    if kind == "cycle":

        def is_cycle(picked):
            part = nx.MultiDiGraph(picked)
            return picked and nx.is_strongly_connected(part) and len(part) == len(picked)

        return models.cycle(edges, c, d, **options), list(subsets(edges, is_cycle))
    options |= {"alpha": draw(st.integers(-3, 3)), "beta": draw(st.integers(0, 2))}
    if kind == "assignment":
        cells = list(np.ndindex(shape))
        matchings = subsets(
            cells, lambda s: len(s) == min(shape) == len(dict(s)) == len({j for _, j in s})
        )
        return models.assignment(c, d, **options), list(matchings)
    if kind == "tree":

        def is_tree(picked):
            return len(picked) == len(graph) - 1 and (
                not picked
                or (len(part := nx.MultiGraph(picked)) == len(graph) and nx.is_tree(part))
            )

        return models.spanning_tree(edges, c, d, **options), list(subsets(edges, is_tree))
    ends = min(graph), max(graph)
    routes = [sorted(nx.utils.pairwise(route)) for route in nx.all_simple_paths(graph, *ends)]
    return models.path(edges, c, d, *ends, **options), list(
        subsets(edges, lambda s: sorted(s) in routes)
    )


@given(cases(), st.sampled_from(PLANE_STRATEGIES), st.sampled_from([None, None, "highs"]))
def test_they_agree_with_enumeration(case, strategy, backend):
    problem, choices = case
    images = {
        (
            int(problem.c.flat[list(s)].sum() + problem.alpha),
            int(problem.d.flat[list(s)].sum() + problem.beta),
        )
        for s in choices
    }
    sign = 1 if problem.sense == "min" else -1
    turned = {(sign * n, sign * d) for n, d in images}
    front = {p for p in turned if not any(o != p and o[0] <= p[0] and o[1] >= p[1] for o in turned)}
    complete = fracopt.frontier(problem, complete=True, backend=backend).points
    assert set(map(tuple, sign * complete)) == front
    supported = sorted(map(tuple, sign * fracopt.frontier(problem, backend=backend).points))
    assert set(supported) <= front
    assert supported[:1] + supported[-1:] == sorted(front)[:1] + sorted(front)[-1:]

    if {np.sign(d) for _, d in images} >= {1, -1}:
        with pytest.raises(fracopt.DenominatorError):
            fracopt.solve(problem, strategy, backend)
        return
    result = fracopt.solve(problem, strategy, backend)
    ratios = [sign * Fraction(n, d) for n, d in images if d]
    assert result.status == ("optimal" if ratios else "infeasible")
    if ratios:
        assert result.value == pytest.approx(float(sign * min(ratios)))
        assert tuple(np.flatnonzero(result.x)) in choices
