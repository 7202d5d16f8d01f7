"""The modified weighted-sum method, which splits only the segment that holds the optimum.

Duarte (2019), Algorithm 7, branching on the sign of F(q) and not on the printed Z(A)·Z(C).
"""

from __future__ import annotations

import attrs

from fracopt import Parametric, RatioProblem, Search, Segment
from fracopt_biobjective._ends import confirm, find_ends, why_no_frontier


@attrs.frozen
class ModifiedWeightedSum:
    name = "modified-weighted-sum"

    def rejects(self, problem: RatioProblem) -> str | None:
        return why_no_frontier(problem)

    def run(self, search: Search) -> None:
        segment = find_ends(search)
        while not search.finished and segment.is_open:
            reply = search.ask(Parametric(segment.q))
            if reply.point is None or not segment.is_above(reply.point):
                break
            if reply.value < 0:
                segment = Segment(segment.left, reply.point)
            else:
                segment = Segment(reply.point, segment.right)
        confirm(search)
