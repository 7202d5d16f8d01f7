"""An LP that a branch and bound solves many times over, with small changes, for its bounds."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import attrs
import numpy as np
import scipy.sparse as sp

from fracopt._errors import BackendError
from fracopt._plugins.protocols import Answer, Backend, Outcome, WeightedSum
from fracopt._problems.arrays import Floats
from fracopt._problems.linear import Problem, linear_program
from fracopt._problems.region import Region
from fracopt._run.context import SolveContext
from fracopt._sets.answer import RejectedAnswer, raise_if_stopped
from fracopt._sets.calls import WarmOracle
from fracopt._sets.linear.checks.duality import certificate
from fracopt._sets.linear.checks.feasibility import as_vector
from fracopt._sets.linear.checks.noise import clean_duals
from fracopt._sets.linear.scaling import in_units, scale
from fracopt._sets.linear.warm.sifting import SiftingOracle, has_many_columns
from fracopt._sets.oracle import least_numerator
from fracopt._tolerances import TYPICAL_COST

_FAILURES_IN_A_ROW = 100  # before giving up; a search can still split a box whose LP failed


@attrs.frozen(eq=False)
class RelaxedAnswer:
    """For each row k of costs: no point costs less than `bounds[k]`, which is +∞ if there is none.

    `points[k]` is the solver's minimiser, unchecked, or NaN if it gave none. If the backend gave
    duals, they prove the bound, and r = `reduced_costs[k]` says more: the cost is at least the
    bound plus r[j]·(x[j] − lower[j]) where r[j] > 0, or r[j]·(x[j] − upper[j]) where r[j] < 0.
    """

    bounds: Floats
    points: Floats
    reduced_costs: Floats


class Relaxation:
    """Minimises any costs over a region that may change between solves, with integrality dropped.

    It is scaled once, for `problem`, whose c should be typical of the costs. A backend that keeps
    its basis is updated in place; any other is opened anew, and is slower but as right.
    An LP with many columns starts with a few, and adds those whose reduced costs are negative.
    A `backend` that cannot take every such LP is replaced by one that can.
    """

    def __init__(
        self, context: SolveContext, problem: Problem, backend: Backend | None = None
    ) -> None:
        self._context = context
        self._backend = backend = context.general_backend_for(problem.region.relaxed(), backend)
        self._scaling = scale(problem)
        self._region = self._scaling.problem.region.relaxed()
        self._zeros = np.zeros(len(problem.c))
        self._oracle = (
            SiftingOracle(backend, len(problem.c))
            if has_many_columns(self._region)
            else WarmOracle(backend)
        )
        self._patience = _FAILURES_IN_A_ROW
        context.open_oracles.add(self)

    def update(self, region: Region) -> None:
        """Go on with this region, of the same shape. It is fastest if A keeps its pattern."""
        relaxed = region.relaxed() if region.is_integer else region
        self._region = in_units(relaxed, self._scaling.rows, self._scaling.columns)

    @property
    def basis(self) -> Any:
        """The last solve's basis, if any. Set it to begin the next solve from an earlier one."""
        return self._oracle.basis

    @basis.setter
    def basis(self, basis: Any) -> None:
        if basis is not None:
            self._oracle.basis = basis

    def minimise(
        self, costs: Floats, purpose: str = "relaxation", enough: Floats | None = None
    ) -> RelaxedAnswer:
        """One LP for each row of costs. Proving them together takes less time than one by one.

        Row k is skipped, with a bound of −∞, once an earlier point costs `enough[k]` or less. So is
        one that the backend fails on twice; if it keeps failing, that raises `BackendError`. Each
        LP is a step of the trace, or more if it fails.
        """
        columns = self._scaling.columns
        scaled = costs * columns
        units = np.ldexp(1 / TYPICAL_COST, np.frexp(np.abs(scaled).max(axis=1))[1])
        scaled /= units[:, None]
        enough = np.full(len(costs), -np.inf) if enough is None else enough / units
        found = RelaxedAnswer(
            np.full(len(costs), -np.inf), np.full(costs.shape, np.nan), np.zeros(costs.shape)
        )
        failed = self._attempt(scaled, range(len(costs)), enough, found, purpose, careful=False)
        if failed and found.bounds.max() < math.inf:
            enough[:] = -np.inf
            self._attempt(scaled, failed, enough, found, purpose, careful=True)
        if found.bounds.max() == math.inf:
            found.bounds[:] = math.inf
        reduced = found.reduced_costs * (units[:, None] / columns)
        return RelaxedAnswer(found.bounds * units, found.points * columns, reduced)

    def _attempt(
        self,
        costs: Floats,
        rows: Iterable[int],
        enough: Floats,
        found: RelaxedAnswer,
        purpose: str,
        careful: bool,
    ) -> list[int]:
        """Fills in what is found. Returns the rows left without a proof."""
        failed: list[int] = []
        duals: dict[int, Floats] = {}
        least_seen = np.full(len(costs), np.inf)
        for k in rows:
            if least_seen[k] <= enough[k]:
                continue
            lp = linear_program(costs[k], self._region)
            try:
                answer = self._call(lp, purpose, careful)
                if answer.outcome is Outcome.SOLVED:
                    found.points[k] = x = as_vector("point", answer.x, len(lp.c))
                    least_seen = np.minimum(least_seen, costs @ x)
                    if answer.duals is not None:
                        duals[k] = self._duals(answer)
                    else:
                        found.bounds[k] = lp.c @ x if answer.bound is None else answer.bound
                elif self._is_empty(answer):
                    found.bounds[k] = math.inf
                    return []
                elif answer.outcome is Outcome.INFEASIBLE:
                    failed.append(k)
                self._patience = _FAILURES_IN_A_ROW
            except (RejectedAnswer, BackendError) as fault:
                failed.append(k)
                self._patience -= 1
                if not self._patience:
                    raise BackendError(
                        f"The backend {self._backend.name!r} keeps failing on LPs: {fault}"
                    ) from fault.__cause__
        if solved := list(duals):
            bounds, reduced = self._proven(costs[solved], np.array([*duals.values()]))
            found.bounds[solved], found.reduced_costs[solved] = bounds, reduced
            unproven = np.compress(bounds == -math.inf, solved).tolist()
            found.reduced_costs[unproven] = 0.0
            failed += unproven
        return failed

    def _proven(self, costs: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Any duals prove some bound. Where noise in them leaves it at −∞, try without that."""
        bounds, reduced = certificate(self._region, costs, y, strict=True)
        for k in np.flatnonzero(bounds == -math.inf):
            cleaned = clean_duals(y[k])
            bounds[k], reduced[k] = certificate(self._region, costs[k], cleaned, strict=True)
        return bounds, reduced

    def _proves_empty(self, y: Floats) -> bool:
        return bool(self._proven(self._zeros[None], y[None])[0][0] > 0)

    def _call(self, lp: Problem, purpose: str, careful: bool) -> Answer:
        asked = WeightedSum(1.0, 0.0, time_limit=self._context.time_left(), careful=careful)
        outcome = Outcome.FAILED
        try:
            answer = self._oracle.solve(lp, asked)
            outcome = answer.outcome
        finally:
            self._context.record(purpose, self._backend.name, outcome)
        raise_if_stopped(outcome)
        return answer

    def _duals(self, answer: Answer) -> Floats:
        return as_vector("duals", answer.duals, len(self._region.row_lower))

    def _is_empty(self, answer: Answer) -> bool:
        """By the answer's Farkas certificate, or else by the least total violation of the rows."""
        region = self._region
        if (region.lower > region.upper).any() or (region.row_lower > region.row_upper).any():
            return True
        if answer.duals is not None and self._proves_empty(self._duals(answer)):
            return True
        m = len(region.row_lower)
        slacks = sp.hstack([sp.eye_array(m), -sp.eye_array(m)])
        elastic = region.with_columns(np.zeros(2 * m), np.full(2 * m, np.inf), slacks)
        violation = linear_program(np.r_[self._zeros, np.ones(2 * m)], elastic)
        least = least_numerator(self._context, violation, "proof", self._backend)
        return least.bound > 0 and (least.duals is None or self._proves_empty(least.duals))

    def close(self) -> None:
        """Free the solver. It is done when the solve ends, if not before."""
        self._oracle.close()
