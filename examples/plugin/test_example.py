from fracopt.testing import BackendSuite, StrategySuite


class TestSecant(StrategySuite):
    strategy = "secant"


class TestSimplex(BackendSuite):
    backend = "simplex"
