"""A problem loaded into CPLEX, and a run of it that Ctrl-C can end."""

from __future__ import annotations

import contextlib
import itertools
import threading
from typing import Any

import cplex
import numpy as np
from cplex._internal import _procedural, _pycplex

import fracopt
from fracopt import Problem, Region, SolverOptions, Subproblem
from fracopt_cplex._parameters import new_model, set_parameter

_TOO_LARGE = 1016  # CPXERR_RESTRICTED_VERSION
_NODE_UNSOLVED = 3019  # CPXERR_SUBPROB_SOLVE; the solution's status says why
_LONGEST = 1e75  # seconds
TIGHTEST = 1e-9  # of the simplex tolerances


class Model:
    """One CPLEX instance, which keeps its model and basis between runs."""

    def __init__(self, problem: Problem, options: SolverOptions) -> None:
        self.problem, self._options, self._running = problem, options, threading.Lock()
        self._settings: dict[str, Any] = {}
        region = problem.region
        kinds = "".join(np.where(region.integrality, "I", "C")) if region.is_integer else ""
        with contextlib.ExitStack() as held:  # released here only if loading fails
            self._aborter = held.enter_context(cplex.Aborter())
            self.cplex = model = held.enter_context(new_model())
            model.use_aborter(self._aborter)
            model.variables.add(lb=_finite(region.lower), ub=_finite(region.upper), types=kinds)
            self._add_rows(region)
            self._held = held.pop_all()

    def _add_rows(self, region: Region) -> None:
        """CPLEX has no free rows: it takes a side of 1e20 as a number. They go in as 0 ≤ 0."""
        columns, entries = region.A.indices.tolist(), region.A.data.tolist()
        spans = zip(itertools.pairwise(region.A.indptr.tolist()), _is_free(region), strict=True)
        rows = [[[], []] if free else [columns[i:j], entries[i:j]] for (i, j), free in spans]
        self.cplex.linear_constraints.add(rows, *_sides(region))

    def update(self, problem: Problem) -> None:
        """Take a problem of the same shape. The basis is lost unless it `keeps_rows`."""
        old, new = self.problem.region, problem.region
        self.problem = problem
        if new is old:
            return
        variables, constraints = self.cplex.variables, self.cplex.linear_constraints
        variables.set_lower_bounds(list(enumerate(_finite(new.lower))))
        variables.set_upper_bounds(list(enumerate(_finite(new.upper))))
        if not keeps_rows(old, new):
            constraints.delete()
            self._add_rows(new)
        elif len(new.row_lower):
            senses, sides, widths = (list(enumerate(part)) for part in _sides(new))
            constraints.set_senses(senses)
            constraints.set_rhs(sides)
            constraints.set_range_values(widths)

    def close(self) -> None:
        if self._running.locked():  # after Ctrl-C, CPLEX may still be at work
            threading.Thread(target=self._release).start()
        else:
            self._release()

    def _release(self) -> None:
        with self._running:
            self._held.close()

    def run(self, subproblem: Subproblem, own: dict[str, Any]) -> bool:
        """Returns whether Ctrl-C ended it."""
        costs, constant = self.problem.objective(subproblem)
        self.cplex.objective.set_linear(list(enumerate(costs.tolist())))
        self.cplex.objective.set_offset(constant)
        careful = subproblem.careful
        own = own | {
            "timelimit": min(subproblem.time_limit, _LONGEST),
            "barrier.convergetol": 1e-8,
            "simplex.tolerances.optimality": TIGHTEST if careful else 1e-7,
            "preprocessing.presolve": int(not careful),
            "advance": int(not careful),
        }
        settings = self._options.merged(own, careful=careful)
        for name, value in settings.items() - self._settings.items():
            set_parameter(self.cplex, name, value)
        self._settings = settings
        self._aborter.clear()
        return fracopt.run_interruptibly(self._optimise, self._aborter.abort)

    def _optimise(self) -> None:
        # `Cplex.solve` swaps the process's handler of Ctrl-C, and loses Python's for good if two
        # threads overlap. This is the call that it makes.
        optimise = _pycplex.CPXXmipopt if self.problem.region.is_integer else _pycplex.CPXXlpopt
        with self._running:
            environment = self.cplex._env._e
            status = optimise(environment, self.cplex._lp)
            if status == _TOO_LARGE:
                rows, columns = self.problem.region.A.shape
                raise fracopt.BackendError(
                    f"A subproblem of {columns} variables and {rows} constraints is too large for "
                    "this CPLEX licence. The free one takes 1,000 of each. "
                    "Get a full licence, or use the backend 'highs'."
                )
            if status != _NODE_UNSOLVED:
                _procedural.check_status(environment, status)


def keeps_rows(old: Region, new: Region) -> bool:
    """Whether the rows that CPLEX holds for the old region need only new sides."""
    return new.A is old.A and np.array_equal(_is_free(old), _is_free(new))


def _is_free(region: Region) -> Any:
    return (region.row_lower <= -cplex.infinity) & (region.row_upper >= cplex.infinity)


def _finite(values: Any) -> list[float]:
    return list(np.clip(values, -cplex.infinity, cplex.infinity).tolist())


def _sides(region: Region) -> tuple[str, list[float], list[float]]:
    """Each row's sense, its side, and for a ranged row the way from there to its other side."""
    lower = np.where(region.row_lower <= -cplex.infinity, -np.inf, region.row_lower)
    upper = np.where(region.row_upper >= cplex.infinity, np.inf, region.row_upper)
    upper[_is_free(region)] = 0.0
    senses = np.select([lower == upper, np.isinf(lower), np.isinf(upper)], ["E", "L", "G"], "R")
    # From the smaller side, so that rounding cannot move it.
    from_upper = np.abs(upper) <= np.abs(lower)
    widths = np.where(senses == "R", np.where(from_upper, lower - upper, upper - lower), 0.0)
    return "".join(senses), _finite(np.where(from_upper, upper, lower)), widths.tolist()
