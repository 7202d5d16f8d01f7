"""A conic backend for SCS, whose rows are in fracopt's order for the cones that it takes."""

import attrs
import scipy.sparse as sp
import scs

import fracopt
from fracopt import Answer, Outcome


class Scs:
    name = "scs"
    problem_types = (fracopt.ConeProgram,)

    def rejects(self, program: fracopt.ConeProgram) -> str | None:
        cones = program.set.cones
        if program.set.whole.any():
            return "it has integer variables"
        if cones.psd or cones.power or cones.general_power:
            return "it has a semidefinite or a power cone"
        return None

    def open(self, program: fracopt.ConeProgram) -> fracopt.Oracle:
        return ScsOracle(program)


@attrs.frozen
class ScsOracle:
    program: fracopt.ConeProgram

    def solve(self, subproblem: fracopt.Subproblem) -> Answer:
        own, (A, b) = self.program.set, self.program.standard_form()
        found = scs.solve(
            {"A": sp.csc_matrix(A), "b": b, "c": self.program.costs},
            {
                "z": len(own.zero),
                "l": len(own.nonneg),
                "q": list(own.cones.soc),
                "ep": own.cones.exp,
            },
            eps_abs=subproblem.gap,
            eps_rel=subproblem.gap,
            time_limit_secs=min(subproblem.time_limit, 1e9),
            verbose=False,
        )
        status = found["info"]["status"]
        if status == "infeasible":
            return Answer.infeasible(found["y"])
        if status == "unbounded":
            return Answer.unbounded(found["x"])
        outcome = Outcome.SOLVED if status == "solved" else Outcome.FAILED
        return Answer(outcome, found["x"], duals=found["y"])


# The steepest line from (0, −5) to a disc of radius 3.
slope = fracopt.Problem([1, 0], [0, 1], beta=5, bounds=(None, None), sense="max")
rows = fracopt.Affine.of([[0, 0], [1, 0], [0, 1]], [3, 0, 0])
disc = fracopt.ConicSet([False, False], conic=rows, cones=fracopt.Cones(soc=(3,)))
result = fracopt.solve(fracopt.ConicProblem(slope, disc), backend=Scs())
print(result.message)
