"""The normalised generalised Dinkelbach method for the worst of several ratios.

Dividing each N − q·D by its D at the last point makes convergence superlinear. Crouzeix, Ferland
and Schaible, "An algorithm for generalized fractional programs", 1985.
"""

from __future__ import annotations

import attrs

import fracopt


@attrs.frozen
class GeneralisedDinkelbach:
    name = "generalised-dinkelbach"
    problem_types = (fracopt.MinimaxProblem,)

    def rejects(self, problem: object) -> str | None:
        return None if isinstance(problem, self.problem_types) else "it needs a MinimaxProblem"

    def run(self, search: fracopt.MinimaxSearch) -> None:
        while not search.finished:
            search.ask(search.value, weights=search.denominators)


@fracopt.hookimpl
def fracopt_strategies() -> list[GeneralisedDinkelbach]:
    return [GeneralisedDinkelbach()]
