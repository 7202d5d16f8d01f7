"""Our own backends and strategies, through the kit that a stranger's would use."""

import pytest

from fracopt.testing import BackendSuite, StrategySuite, knapsacks
from tests.plugins.installed import needs


class TestHighs(BackendSuite):
    backend = "highs"
    backend_options = (
        {"mip_rel_gap": 0.1, "dual_feasibility_tolerance": 100},
        {"mip_max_nodes": 0, "simplex_iteration_limit": 1},
    )


@pytest.mark.slow
class TestScipy(BackendSuite):
    backend = "scipy"
    backend_options = ({"mip_rel_gap": 0.1, "dual_feasibility_tolerance": 100},)


@pytest.mark.slow
class TestCbc(BackendSuite):
    backend = "cbc"
    backend_options = ({"max_mip_gap": 0.1, "opt_tol": 100}, {"max_nodes": 0}, {"max_solutions": 1})


@pytest.mark.slow
class TestScip(BackendSuite):
    backend = "scip"
    backend_options = (
        {"limits/gap": 0.1, "numerics/feastol": 1e-3, "numerics/dualfeastol": 1e-3},
        {"limits/solutions": 1, "lp/rootiterlim": 1},
    )


@needs("gurobi")
@pytest.mark.slow
class TestGurobi(BackendSuite):
    backend = "gurobi"
    backend_options = (
        {"MIPGap": 0.1, "IntFeasTol": 0.1, "OptimalityTol": 0.01, "Method": 2, "Crossover": 0},
        {"SolutionLimit": 1, "IterationLimit": 1},
    )


@needs("cplex")
@pytest.mark.slow
class TestCplex(BackendSuite):
    backend = "cplex"
    backend_options = (
        {"mip.tolerances.mipgap": 0.1, "mip.tolerances.integrality": 0.4, "lpmethod": 4},
        {"mip.limits.solutions": 1, "simplex.limits.iterations": 1},
        {"mip.limits.nodes": 0},
    )


class TestClarabel(BackendSuite):
    backend = "clarabel"


class TestKnapsack(BackendSuite):
    backend = "knapsack"
    problems = knapsacks()


class TestAuto(StrategySuite):
    strategy = "auto"


class TestCharnesCooper(StrategySuite):
    strategy = "charnes-cooper"


class TestDinkelbach(StrategySuite):
    strategy = "dinkelbach"


class TestNewton(StrategySuite):
    strategy = "newton"


class TestWarmDinkelbach(StrategySuite):
    strategy = "warm-dinkelbach"


class TestBisection(StrategySuite):
    strategy = "bisection"


class TestModifiedBisection(StrategySuite):
    strategy = "modified-bisection"


class TestWeightedSum(StrategySuite):
    strategy = "weighted-sum"


class TestModifiedWeightedSum(StrategySuite):
    strategy = "modified-weighted-sum"
