"""Spanning trees, paths and cycles."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import Any

import attrs
import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from fracopt._errors import ProblemError
from fracopt._problems import arrays
from fracopt._problems.arrays import Flags, same_array
from fracopt._problems.base import LinearModel
from fracopt.models._selection import Selection, one_for_each


@attrs.frozen(kw_only=True)
class _Graph(Selection):
    """Edge k runs from `nodes[tails[k]]` to `nodes[heads[k]]`; the user calls it `edges[k]`."""

    nodes: tuple[Hashable, ...] = attrs.field(repr=False)
    edges: tuple[Any, ...] = attrs.field(repr=False)
    tails: NDArray[np.intp] = attrs.field(eq=same_array, repr=False)
    heads: NDArray[np.intp] = attrs.field(eq=same_array, repr=False)

    def chosen(self, x: Any) -> list[Any]:
        return [self.edges[k] for k in np.flatnonzero(x)]

    def _pieces(self, picked: Flags) -> int:
        """The components that the picked edges leave, lone nodes included."""
        from scipy.sparse.csgraph import connected_components

        ends = self.tails[picked], self.heads[picked]
        graph = sp.csr_array((np.ones(len(ends[0])), ends), shape=(len(self.nodes),) * 2)
        return int(connected_components(graph, directed=False)[0])

    def _incidence(self) -> tuple[Any, Any]:
        """Nodes by edges: where each leaves, and where each enters."""
        identity = sp.eye_array(len(self.nodes), format="csr")
        return identity[self.tails].T, identity[self.heads].T


@attrs.frozen(kw_only=True)
class SpanningTree(_Graph):
    """Undirected edges that join all the nodes and close no cycle."""

    @property
    def why_infeasible(self) -> str:
        return f"No tree joins all the nodes{_that_counts(self)}."

    def _holds(self, picked: Flags) -> bool:
        return picked.sum() == len(self.nodes) - 1 and self._pieces(picked) == 1

    def linear_model(self) -> LinearModel:
        """The first node sends a unit to each other one, either way along the chosen edges."""
        n, m, (out, into) = len(self.nodes), len(self.c), self._incidence()
        if not m:  # a problem needs a variable, so it gets an idle one
            return self._model([([sp.csr_array((1, 1))], n - 1, n - 1)], [0.0])
        supply, each = np.r_[n - 1, -np.ones(n - 1)], sp.eye_array(m)
        blocks = [
            ([sp.csr_array(np.ones((1, m))), None, None], n - 1, n - 1),
            ([None, out - into, into - out], supply, supply),
            ([(1 - n) * each, each, each], -np.inf, 0),
        ]
        return self._model(blocks, np.full(2 * m, n - 1.0))


@attrs.frozen(kw_only=True)
class Path(_Graph):
    """Directed edges from `nodes[source]` to `nodes[target]` that visit no node twice."""

    source: int
    target: int

    @property
    def why_infeasible(self) -> str:
        ends = f"from {self.nodes[self.source]!r} to {self.nodes[self.target]!r}"
        return f"No path leads {ends}{_that_counts(self)}."

    def _supply(self) -> Any:
        places = np.arange(len(self.nodes))
        return 1.0 * (places == self.source) - (places == self.target)

    def _holds(self, picked: Flags) -> bool:
        out, into = (
            np.bincount(e[picked], minlength=len(self.nodes)) for e in (self.tails, self.heads)
        )
        is_forest = self._pieces(picked) == len(self.nodes) - picked.sum()
        return bool(is_forest and (out - into == self._supply()).all())

    def linear_model(self) -> LinearModel:
        """Each node's position rises along the chosen edges, which rules out cycles."""
        n, (out, into) = len(self.nodes), self._incidence()
        blocks = [
            ([out - into, None], self._supply(), self._supply()),
            ([n * sp.eye_array(len(self.c)), (out - into).T], -np.inf, n - 1),
        ]
        return self._model(blocks, np.full(n, n - 1.0))


@attrs.frozen(kw_only=True)
class Cycle(_Graph):
    """Directed edges that form one simple cycle."""

    has_easy_weighted_sums = False

    @property
    def why_infeasible(self) -> str:
        return f"The graph has no cycle{_that_counts(self)}."

    def denominator_range(self) -> tuple[float, float]:
        low, high = super().denominator_range()
        d = self.d if len(self.d) else np.zeros(1)
        return low + float(d.min()), high + float(d.max())

    def _holds(self, picked: Flags) -> bool:
        out, into = (
            np.bincount(e[picked], minlength=len(self.nodes)) for e in (self.tails, self.heads)
        )
        is_one_piece = self._pieces(picked) == len(self.nodes) - picked.sum() + 1
        return bool(is_one_piece and out.max() == 1 and (out == into).all())

    def linear_model(self) -> LinearModel:
        """As for a path, but the position may fall on entering one chosen node."""
        n, m, (out, into) = len(self.nodes), len(self.c), self._incidence()
        blocks = [
            ([out - into, None, None], 0, 0),
            ([into, None, None], 0, 1),
            ([into, None, -sp.eye_array(n)], 0, np.inf),
            ([None, None, sp.csr_array(np.ones((1, n)))], 1, 1),
            ([n * sp.eye_array(m), (out - into).T, -n * into.T], -np.inf, n - 1),
        ]
        return self._model(blocks, np.repeat([n - 1.0, 1.0], n), np.repeat([0, 1], n))


def _that_counts(graph: _Graph) -> str:
    is_never_zero = (graph.d > 0).all() and graph.beta >= 0
    return "" if is_never_zero else " with a denominator other than zero"


def _graph(edges: Any, c: Any, d: Any, *, directed: bool) -> dict[str, Any]:
    arrays.require_same_order(0, c=c, d=d, edges=edges)
    index: dict[Hashable, int] = {}
    if hasattr(edges, "is_multigraph"):
        graph, index = edges, {node: k for k, node in enumerate(edges)}
        if directed and not graph.is_directed():
            raise ProblemError("This needs a directed graph; pass graph.to_directed().")
        edges = list(graph.edges)
        c, d = (_attribute(graph, v) if isinstance(v, str) else v for v in (c, d))
        width = 2  # a multigraph's edges have a key too
    else:
        edges, width = np.asarray(edges).tolist() if hasattr(edges, "shape") else edges, None
    if isinstance(edges, set | frozenset):
        raise ProblemError("edges is a set, which has no order to match c and d by; pass a list.")
    try:
        edges = tuple(edges)
        is_unordered = any(isinstance(edge, set | frozenset) for edge in edges)
        edges = tuple(map(tuple, edges))
        pairs = [edge[:width] for edge in edges]
        ends = [
            (index.setdefault(u, len(index)), index.setdefault(v, len(index))) for u, v in pairs
        ]
    except (TypeError, ValueError):
        raise ProblemError("edges must be pairs of hashable nodes, or a networkx graph.") from None
    if directed and is_unordered:
        raise ProblemError("edges holds a set, which has no direction; pass (tail, head) pairs.")
    if not index:
        raise ProblemError("edges is empty; a problem needs at least one node.")
    if any(isinstance(node, float) and math.isnan(node) for node in index):
        raise ProblemError("edges holds NaN, which names no node.")
    c = arrays.vector("c", c)
    weights = {"c": c, "d": arrays.vector("d", one_for_each("d", d, c))}
    for name, values in weights.items():
        if len(values) != len(ends):
            raise ProblemError(
                f"{name} has {len(values)} entries, but there are {len(ends)} edges."
            )
    tails, heads = np.array(ends, dtype=np.intp).reshape(-1, 2).T
    return weights | {"nodes": tuple(index), "edges": edges, "tails": tails, "heads": heads}


def _attribute(graph: Any, name: str) -> list[Any]:
    for u, v, data in graph.edges(data=True):
        if name not in data:
            raise ProblemError(f"The edge {(u, v)!r} has no attribute {name!r}.")
    return [value for _, _, value in graph.edges(data=name)]


def spanning_tree(
    edges: Any, c: Any, d: Any, *, alpha: float = 0, beta: float = 0, sense: str = "min"
) -> SpanningTree:
    """The best ratio over the spanning trees. Edges are undirected; x is 0/1 over them."""
    return SpanningTree(**_graph(edges, c, d, directed=False), alpha=alpha, beta=beta, sense=sense)


def path(
    edges: Any,
    c: Any,
    d: Any,
    source: Hashable,
    target: Hashable,
    *,
    alpha: float = 0,
    beta: float = 0,
    sense: str = "min",
) -> Path:
    """The best ratio over the simple paths. Edges are directed; x is 0/1 over them."""
    graph = _graph(edges, c, d, directed=True)
    # By hash, as == between a NumPy number and a tuple compares their entries.
    index = {node: k for k, node in enumerate(graph["nodes"])}
    for name, node in (("source", source), ("target", target)):
        try:
            graph[name] = index[node]
        except (KeyError, TypeError):
            raise ProblemError(f"The {name} {node!r} is not a node of the graph.") from None
    return Path(**graph, alpha=alpha, beta=beta, sense=sense)


def cycle(edges: Any, c: Any, d: Any, *, sense: str = "min") -> Cycle:
    """The best ratio over the simple cycles. Edges are directed; x is 0/1 over them."""
    return Cycle(**_graph(edges, c, d, directed=True), sense=sense)
