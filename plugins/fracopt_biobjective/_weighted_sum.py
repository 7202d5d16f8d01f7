"""Find every supported point and keep the best. Duarte (2019), Algorithm 6."""

from __future__ import annotations

import attrs

from fracopt import RatioProblem, Search, supported_points
from fracopt_biobjective._ends import confirm, find_ends, why_no_frontier


@attrs.frozen
class FullWeightedSum:
    name = "weighted-sum"

    def rejects(self, problem: RatioProblem) -> str | None:
        return why_no_frontier(problem)

    def run(self, search: Search) -> None:
        for _ in supported_points(search.ask, find_ends(search), search.rtol):
            pass  # the search keeps the best of all that it is shown
        confirm(search)
