import math

import highspy
import numpy as np

import fracopt
from fracopt import Answer, Parametric, Problem


class Secant:
    """The next q is where the line through the last two values of F crosses zero."""

    name = "secant"

    def rejects(self, problem: fracopt.RatioProblem) -> str | None:
        return None

    def run(self, search: fracopt.Search) -> None:
        q, last_q, last_f = 0.0, math.nan, math.nan
        while not search.finished:
            f = search.ask(Parametric(q)).value
            root = q - f * (q - last_q) / (f - last_f) if f != last_f else math.nan
            last_q, last_f = q, f
            q = root if search.bound < root < search.value else search.value


class Simplex:
    name = "simplex"

    def rejects(self, problem: Problem) -> str | None:
        return "it has integer variables" if problem.region.is_integer else None

    def open(self, problem: Problem) -> fracopt.Oracle:
        return SimplexOracle(problem)


class SimplexOracle:
    """The rows are loaded once, so each solve begins from the last basis."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.highs = problem, highspy.Highs()
        region, A = problem.region, problem.region.A  # A is a CSR array
        self.highs.silent()
        self.highs.addVars(A.shape[1], region.lower, region.upper)
        self.highs.addRows(
            A.shape[0], region.row_lower, region.row_upper, A.nnz, A.indptr, A.indices, A.data
        )

    def solve(self, subproblem: fracopt.Subproblem) -> Answer:
        highs, (costs, _) = self.highs, self.problem.objective(subproblem)
        if subproblem.careful:  # the core has rejected the last answer
            highs.clearSolver()
        for name in ("primal_feasibility_tolerance", "dual_feasibility_tolerance"):
            highs.setOptionValue(name, 1e-10 if subproblem.careful else 1e-9)
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("time_limit", highs.getRunTime() + subproblem.time_limit)
        highs.changeColsCost(len(costs), np.arange(len(costs)), costs)
        highs.run()
        match highs.getModelStatus().name:
            case "kOptimal":
                found = highs.getSolution()
                return Answer.solved(np.array(found.col_value), duals=np.array(found.row_dual))
            case "kInfeasible":
                return Answer.infeasible()
            case "kUnbounded" | "kUnboundedOrInfeasible":
                return Answer.unbounded()  # the core finds the ray, or that there is no point
            case "kTimeLimit":
                return Answer.stopped()
            case status:
                raise RuntimeError(f"HiGHS ended with {status}")


@fracopt.hookimpl
def fracopt_strategies() -> list[fracopt.Strategy]:
    return [Secant()]


@fracopt.hookimpl
def fracopt_backends() -> list[fracopt.Backend]:
    return [Simplex()]
