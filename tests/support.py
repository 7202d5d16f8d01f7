"""Problems and fault injection that several test files share."""

import contextlib

import attrs
import numpy as np

import fracopt

GENERAL_BACKENDS = [
    name
    for name, backend in fracopt.backends().items()
    if getattr(backend, "general", False) and not getattr(backend, "only_when_named", False)
]


def thesis_example(**changes):
    arguments = {"alpha": 1, "beta": 1, "A_ub": [[-1, 1], [1, 1], [1, 2]], "b_ub": [2, 7, 10]}
    return fracopt.Problem([3, 1], [1, 4], **arguments | changes)


def small_knapsack():
    """Its best ratio is 21/8, with the first three items."""
    return fracopt.Problem(
        [9, 7, 5, 8, 3, 6],
        [2, 1, 1, 5, 2, 4],
        beta=4,
        A_ub=[[3, 4, 2, 1, 1, 2], [1, 1, 1, 1, 1, 1]],
        b_ub=[10, 5],
        bounds=(0, 1),
        integrality=1,
        sense="max",
    )


def market_split():
    """An integer problem that takes any solver hours, though points are easy to find."""
    rows, n = 6, 50
    A = np.random.default_rng(0).integers(1, 100, (rows, n))
    return fracopt.Problem(
        np.r_[np.zeros(n), np.ones(2 * rows)],
        np.r_[np.ones(n), np.zeros(2 * rows)],
        alpha=0.5,
        beta=1,
        A_eq=np.c_[A, np.eye(rows), -np.eye(rows)],
        b_eq=A.sum(axis=1) // 2,
        bounds=[(0, 1)] * n + [(0, None)] * 2 * rows,
        integrality=[1] * n + [0] * 2 * rows,
    )


def strategies_for(problem):
    """The names of the strategies that take the problem."""
    return [
        name
        for name, strategy in fracopt.strategies().items()
        if isinstance(problem, getattr(strategy, "problem_types", fracopt.RatioProblem))
        and not strategy.rejects(problem)
    ]


PLANE_STRATEGIES = strategies_for(small_knapsack())
LINEAR_STRATEGIES = strategies_for(thesis_example())


@attrs.define
class Tampered:
    """HiGHS, with each answer passed through `tamper(call, problem, subproblem, answer)`."""

    tamper: object
    name: str = "tampered"
    calls: int = 0
    general = True

    def rejects(self, problem):
        return None

    def open(self, problem):
        return _TamperedOracle(self, problem, fracopt.backends()["highs"].open(problem))


@attrs.define
class _TamperedOracle:
    backend: Tampered
    problem: object
    real: object

    def solve(self, subproblem):
        self.backend.calls += 1
        answer = self.real.solve(subproblem)
        return self.backend.tamper(self.backend.calls - 1, self.problem, subproblem, answer)


@attrs.define(eq=False, slots=False)
class Plugin:
    __name__ = "test plugin"
    backends: object = ()
    strategies: object = ()

    @fracopt.hookimpl
    def fracopt_backends(self):
        return self.backends

    @fracopt.hookimpl
    def fracopt_strategies(self):
        return self.strategies


@contextlib.contextmanager
def registered(**members):
    plugin = Plugin(**members)
    fracopt.register(plugin)
    try:
        yield plugin
    finally:
        fracopt.unregister(plugin)


def is_feasible(problem, x):
    """Each row and bound to 1e-7 of its own size, with none of the core's code."""
    region = problem.region
    activity, size = region.A @ x, 1 + abs(region.A) @ abs(x)
    return bool(
        (activity <= region.row_upper + 1e-7 * size).all()
        and (activity >= region.row_lower - 1e-7 * size).all()
        and (region.lower <= x).all()
        and (x <= region.upper).all()
        and (x == np.round(x))[region.integrality].all()
    )
