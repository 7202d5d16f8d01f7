"""The parts of the problem that are still to be searched."""

from __future__ import annotations

import heapq
import itertools
import math
from typing import Any, TypeAlias

import attrs

from fracopt._objectives.sums.arrays import Floats
from fracopt._problems.region import Region

_MOST_BYTES = 2**26  # of nodes kept in order of their bounds
_NODE_OVERHEAD = 600  # bytes of Python objects

Split: TypeAlias = tuple[int, float, float]
"""A node's entry, its upper end in one half, and its lower end in the other."""


@attrs.define(eq=False)
class Node:
    """A box around the p terms, then the p denominators, then the integer variables.

    No point in it has a sum below `bound`, unless that is above the cutoff. `tangents` holds
    the points at which each kind of term is cut.
    """

    p: int
    lower: Floats
    upper: Floats
    bound: float = -math.inf
    basis: Any = None
    tangents: dict[object, Floats] = attrs.field(factory=dict)

    @property
    def terms(self) -> tuple[Floats, Floats]:
        """Their lower and their upper sides, as views. Likewise the next two."""
        return self.lower[: self.p], self.upper[: self.p]

    @property
    def denominators(self) -> tuple[Floats, Floats]:
        return self.lower[self.p : 2 * self.p], self.upper[self.p : 2 * self.p]

    @property
    def integers(self) -> tuple[Floats, Floats]:
        return self.lower[2 * self.p :], self.upper[2 * self.p :]

    @property
    def has_least_terms(self) -> bool:
        return bool(self.terms[0].min() > -math.inf)

    def bounds_in(self, region: Region) -> tuple[Floats, Floats]:
        """The bounds of all the region's variables."""
        lower, upper = region.lower.copy(), region.upper.copy()
        lower[region.integrality], upper[region.integrality] = self.integers
        return lower, upper

    def copy(self) -> Node:
        box = self.lower.copy(), self.upper.copy()
        return Node(self.p, *box, self.bound, self.basis, self.tangents.copy())

    def halves(self, k: int, below: float, above: float) -> tuple[Node, Node]:
        """The part with entry k at most `below`, and the part with it at least `above`."""
        left, right = self.copy(), self.copy()
        left.upper[k], right.lower[k] = below, above
        return left, right


class OpenNodes:
    """Best bound first. Once they fill their memory, each is searched depth first to its end."""

    def __init__(self, node_bytes: int) -> None:
        self._most = _MOST_BYTES // (node_bytes + _NODE_OVERHEAD)
        self._heap: list[tuple[float, int, Node]] = []
        self._stack: list[Node] = []
        self._newest_first = itertools.count(0, -1)

    @property
    def bound(self) -> float:
        best = self._heap[0][0] if self._heap else math.inf
        return min([best, *(node.bound for node in self._stack)])

    def push(self, node: Node) -> None:
        if self._stack or len(self._heap) >= self._most:
            self._stack.append(node)
        else:
            heapq.heappush(self._heap, (node.bound, next(self._newest_first), node))

    def pop(self, cutoff: float) -> Node | None:
        """The next node whose bound is below the cutoff. The others on the way are dropped."""
        while self._stack or self._heap:
            node = self._stack.pop() if self._stack else heapq.heappop(self._heap)[2]
            if node.bound < cutoff:
                return node
        return None
