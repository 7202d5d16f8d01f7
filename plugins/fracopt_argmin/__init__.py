"""The `argmin` backend, which answers subproblems with an `OracleProblem`'s own function."""

from __future__ import annotations

import copy

import attrs

import fracopt


@attrs.frozen
class ArgminOracle:
    problem: fracopt.OracleProblem

    def solve(self, subproblem: fracopt.Subproblem) -> fracopt.Answer:
        a, b = subproblem.a, subproblem.b
        signs = self.problem.weight_signs
        if any(sign and sign * weight < 0 for sign, weight in zip(signs, (a, b), strict=True)):
            raise fracopt.UnsupportedError(
                f"The next step needs argmin({a:g}, {b:g}), which weight_signs={signs} rules out. "
                "Those signs suit neither this sense nor the sign of this problem's best ratio."
            )
        try:
            x = self.problem.argmin(a, b)
        except Exception as error:
            # The core asks once more, with `careful` set, after an error that is not its own.
            if isinstance(error, fracopt.FracoptError) or not subproblem.careful:
                raise
            raise fracopt.BackendError(
                f"The fault is in your function: argmin({a:g}, {b:g}) raised {error!r}. "
                "It must take the weights a and b, and return an x that minimises a·N + b·D."
            ) from error
        if x is None:
            return fracopt.Answer.infeasible()
        # A function may fill and return the same array or list every time.
        return fracopt.Answer.solved(copy.copy(x) if hasattr(x, "copy") else x)


class Argmin:
    name = "argmin"
    problem_types = (fracopt.OracleProblem,)

    def rejects(self, problem: object) -> str | None:
        return None if isinstance(problem, self.problem_types) else "it needs an OracleProblem"

    def open(self, problem: fracopt.OracleProblem) -> fracopt.Oracle:
        return ArgminOracle(problem)


@fracopt.hookimpl
def fracopt_backends() -> list[fracopt.Backend]:
    return [Argmin()]
