"""Chooses the form in which Clarabel gets a program."""

from __future__ import annotations

import time

import attrs

from fracopt import Answer, ConeProgram, SolverOptions, Subproblem
from fracopt_clarabel._least_norm import as_squares, is_a_fixed_norm
from fracopt_clarabel._solver import Request, solve


@attrs.frozen
class ClarabelOracle:
    program: ConeProgram
    options: SolverOptions

    def solve(self, subproblem: Subproblem) -> Answer:
        deadline = time.perf_counter() + subproblem.time_limit
        request = Request(self.options, subproblem.gap, deadline, subproblem.careful)
        answer = None
        if not subproblem.careful and is_a_fixed_norm(self.program.set):
            answer = as_squares(self.program, request)
        return answer or solve(self.program, request)
