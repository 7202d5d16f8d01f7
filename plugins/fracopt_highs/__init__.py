"""The `highs` backend: HiGHS through highspy, with the model loaded once and re-solved warm."""

from __future__ import annotations

import fracopt


class Highs:
    name = "highs"
    solver = "HiGHS"
    general = True

    def priority(self, problem: fracopt.Problem) -> float:
        return 30

    def rejects(self, problem: fracopt.Problem) -> str | None:
        return None

    def open(self, problem: fracopt.Problem) -> fracopt.Oracle:
        from fracopt_highs._oracles import IntegerOracle, LinearOracle

        return IntegerOracle(problem) if problem.region.is_integer else LinearOracle(problem)


@fracopt.hookimpl
def fracopt_backends() -> list[fracopt.Backend]:
    return [Highs()]
