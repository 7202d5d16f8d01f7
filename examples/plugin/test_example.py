from fracopt.testing import BackendSuite, StrategySuite


class TestSecant(StrategySuite):
    strategy = "secant"


class TestEnumeration(BackendSuite):
    backend = "enumeration"
