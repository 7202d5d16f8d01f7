"""Our own backends and strategies, through the kit that a stranger's would use."""

from fracopt.testing import BackendSuite, StrategySuite, knapsacks


class TestHighs(BackendSuite):
    backend = "highs"


class TestScipy(BackendSuite):
    backend = "scipy"


class TestCbc(BackendSuite):
    backend = "cbc"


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
