"""An LP that a branch and bound solves many times over, with small changes, for its bounds."""

from __future__ import annotations

import math
from typing import Any

import attrs
import numpy as np
import scipy.sparse as sp

from fracopt._context import SolveContext
from fracopt._errors import BackendError
from fracopt._plugins.protocols import Answer, Backend, Oracle, Outcome, WeightedSum
from fracopt._problems.arrays import Floats
from fracopt._problems.linear import Problem, unchecked_problem
from fracopt._problems.region import Region
from fracopt._subproblem.answer import CheckedAnswer, RejectedAnswer
from fracopt._subproblem.calls import open_oracle, raw_answer
from fracopt._subproblem.duality import certificate
from fracopt._subproblem.feasibility import as_vector
from fracopt._subproblem.oracle import CheckedOracle
from fracopt._subproblem.scaling import in_units, scale
from fracopt._tolerances import TYPICAL_COST


@attrs.frozen(eq=False)
class RelaxedAnswer:
    """No point of the region costs less than `bound`, which is +∞ if it has none.

    `x` is the solver's minimiser, unchecked. If the backend gave duals, they prove the bound, and
    `reduced_costs` r say more: the cost is at least `bound` + r[j]·(x[j] − lower[j]) where
    r[j] > 0, and `bound` + r[j]·(x[j] − upper[j]) where r[j] < 0.
    """

    bound: float
    x: Floats | None = None
    reduced_costs: Floats | None = None


class Relaxation:
    """Minimises any costs over a continuous region that may change between solves.

    It is scaled once, for `problem`, whose c should be typical of the costs. A backend that keeps
    its basis is updated in place; any other is opened anew, and is slower but as right.
    """

    def __init__(self, context: SolveContext, problem: Problem, backend: Backend) -> None:
        self._context, self._backend = context, backend
        self._scaling = scale(problem)
        self._region = self._scaling.problem.region
        self._zeros = np.zeros(len(problem.c))
        self._oracle: Any = None
        self._next_basis: Any = None
        context.open_oracles.add(self)

    def update(self, region: Region) -> None:
        """Go on with this region, of the same shape. It is fastest if A keeps its pattern."""
        self._region = in_units(region, self._scaling.rows, self._scaling.columns)

    @property
    def basis(self) -> Any:
        """The last solve's basis, or None. Set it to begin the next solve from an earlier one."""
        return getattr(self._oracle, "basis", None)

    @basis.setter
    def basis(self, basis: Any) -> None:
        self._next_basis = basis

    def minimise(self, costs: Floats, purpose: str = "relaxation") -> RelaxedAnswer:
        """One step of the trace, or more if it fails. Failing twice raises `BackendError`."""
        scaled = costs * self._scaling.columns
        unit = math.ldexp(1.0, math.frexp(np.abs(scaled).max())[1]) / TYPICAL_COST
        lp = unchecked_problem(scaled / unit, self._zeros, 0.0, 1.0, self._region)
        try:
            found = self._attempt(lp, purpose, careful=False)
        except RejectedAnswer:
            try:
                found = self._attempt(lp, purpose, careful=True)
            except RejectedAnswer as rejection:
                raise BackendError(
                    f"The backend {self._backend.name!r} failed twice on an LP: {rejection}."
                ) from rejection.__cause__
        columns, x, reduced = self._scaling.columns, found.x, found.reduced_costs
        return RelaxedAnswer(
            found.bound * unit,
            None if x is None else x * columns,
            None if reduced is None else reduced * unit / columns,
        )

    def _attempt(self, lp: Problem, purpose: str, *, careful: bool) -> RelaxedAnswer:
        answer = self._call(lp, purpose, careful)
        if answer.outcome is Outcome.SOLVED:
            x = as_vector("point", answer.x, len(lp.c))
            if answer.duals is None:
                return RelaxedAnswer(float(lp.c @ x if answer.bound is None else answer.bound), x)
            bound, reduced = certificate(lp.region, lp.c, self._duals(answer))
            if bound == -math.inf and not careful:
                raise RejectedAnswer("its duals prove no bound")
            return RelaxedAnswer(bound, x, reduced if bound > -math.inf else None)
        if self._is_empty(answer):
            return RelaxedAnswer(math.inf)
        if answer.outcome is Outcome.INFEASIBLE and not careful:
            raise RejectedAnswer("it found no point, but has no proof")
        return RelaxedAnswer(-math.inf)

    def _call(self, lp: Problem, purpose: str, careful: bool) -> Answer:
        asked = WeightedSum(1.0, 0.0, time_limit=self._context.time_left(), careful=careful)
        outcome = Outcome.FAILED
        try:
            answer = raw_answer(self._loaded(lp), asked)
            outcome = answer.outcome
        except RejectedAnswer:
            self.close()
            raise
        finally:
            self._context.record(purpose, self._backend.name, outcome)
        if outcome is not Outcome.SOLVED:
            CheckedAnswer(outcome, 1.0, 0.0).raise_if_stopped()
        return answer

    def _loaded(self, lp: Problem) -> Oracle:
        if hasattr(self._oracle, "update"):
            self._oracle.update(lp)
        else:
            self.close()
            self._oracle = open_oracle(self._backend, lp)
        basis, self._next_basis = self._next_basis, None
        if basis is not None and hasattr(self._oracle, "update"):
            self._oracle.basis = basis
        oracle: Oracle = self._oracle
        return oracle

    def _duals(self, answer: Answer) -> Floats:
        return as_vector("duals", answer.duals, len(self._region.row_lower))

    def _is_empty(self, answer: Answer) -> bool:
        """By the answer's Farkas certificate, or else by the least total violation of the rows."""
        region = self._region
        if (region.lower > region.upper).any() or (region.row_lower > region.row_upper).any():
            return True
        if (
            answer.duals is not None
            and certificate(region, self._zeros, self._duals(answer))[0] > 0
        ):
            return True
        m = len(region.row_lower)
        elastic = Region(
            sp.hstack([region.A, sp.eye_array(m), -sp.eye_array(m)], format="csr"),
            region.row_lower,
            region.row_upper,
            np.r_[region.lower, np.zeros(2 * m)],
            np.r_[region.upper, np.full(2 * m, np.inf)],
            np.zeros(len(self._zeros) + 2 * m, dtype=bool),
        )
        costs = np.r_[self._zeros, np.ones(2 * m)]
        violation = unchecked_problem(costs, 0 * costs, 0.0, 1.0, elastic)
        oracle = CheckedOracle(self._context, violation, self._backend, in_plane=False)
        least = oracle.solve(WeightedSum(1.0, 0.0), "proof")
        oracle.close()
        least.raise_if_stopped()
        return least.bound > 0

    def close(self) -> None:
        """Free the solver. It is done when the solve ends, if not before."""
        oracle, self._oracle = self._oracle, None
        if hasattr(oracle, "close"):
            oracle.close()
