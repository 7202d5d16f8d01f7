"""How time and memory grow on sparse problems, and how much of each is fracopt's own."""

import time
import tracemalloc
from typing import Any

import attrs
import numpy as np
import scipy.sparse as sp
from scipy.optimize import linprog

import fracopt
from benchmarks.harness import Options, print_table, require, with_peak_memory


@attrs.define
class _Clocked:
    """HiGHS, with a count of the seconds that it takes to load and to solve."""

    name = "clocked"
    general = True
    seconds: float = 0.0

    def rejects(self, problem: fracopt.Problem) -> None:
        return None

    def open(self, problem: fracopt.Problem) -> fracopt.Oracle:
        return _ClockedOracle(self, self.clock(fracopt.backends()["highs"].open, problem))

    def clock(self, work: Any, argument: object) -> Any:
        started = time.perf_counter()
        result = work(argument)
        self.seconds += time.perf_counter() - started
        return result


@attrs.frozen
class _ClockedOracle:
    backend: _Clocked
    real: fracopt.Oracle

    def solve(self, subproblem: fracopt.Subproblem) -> fracopt.Answer:
        return self.backend.clock(self.real.solve, subproblem)


def _staircase(n: int) -> dict[str, Any]:
    """Each variable uses four of the n/2 resources near it, as in a plan over many periods."""
    random = np.random.default_rng(0)
    columns = np.repeat(np.arange(n), 4)
    rows = (columns // 2 + random.integers(0, 20, 4 * n)) % (n // 2)
    A = sp.csr_array((random.uniform(1, 10, 4 * n), (rows, columns)), shape=(n // 2, n))
    c, d = random.uniform(1, 10, (2, n))
    return {"c": c, "d": d, "beta": n, "A_ub": A, "b_ub": A.sum(axis=1) / 3, "bounds": (0, 1)}


def _measure(n: int) -> tuple[float, float, int, float]:
    """The seconds in all and in the solver, fracopt's own peak bytes, and the optimum."""
    fracopt.solve(fracopt.Problem(**_staircase(100)))
    data, backend, started = _staircase(n), _Clocked(), time.perf_counter()
    result = fracopt.solve(fracopt.Problem(**data, sense="max"), backend=backend)
    seconds = time.perf_counter() - started
    require(result.success, f"{n} variables")
    tracemalloc.start()
    fracopt.solve(fracopt.Problem(**data, sense="max"))
    return seconds, backend.seconds, tracemalloc.get_traced_memory()[1], result.value


def run(options: Options) -> None:
    rows, first = [], None
    for n in (1000, 10_000) if options.quick else (10_000, 100_000):
        peak, (seconds, in_solver, own_bytes, q) = with_peak_memory(_measure, n)
        data = _staircase(n)
        at_q = linprog(q * data["d"] - data["c"], data["A_ub"], data["b_ub"], bounds=(0, 1))
        require(abs(at_q.fun + q * n) <= 1e-6 * q * n, f"{n} variables")
        own = seconds - in_solver
        first = first or (in_solver, own)
        growth = in_solver / first[0], own / first[1]
        rows.append([n, *growth, f"{own / seconds:.1%}", own_bytes / 2**20, peak])
    header = ["solver's time", "own time", "own share", "own MiB", "MiB of the process"]
    print_table("Growth on sparse problems", ["variables", *header], rows)
