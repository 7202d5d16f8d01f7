"""A conformance kit for backends, strategies and drivers, and the generators behind it.

    class TestMine(fracopt.testing.BackendSuite):
        backend = "mine"

It needs the extra `testing`.
"""

from fracopt._errors import UnsupportedError
from fracopt._plugins.registry import missing_extra

if _missing := missing_extra("hypothesis", "testing") or missing_extra("pytest", "testing"):
    raise UnsupportedError(f"fracopt.testing is unavailable, as {_missing}")

from fracopt.testing._conic import check_on_cones
from fracopt.testing._driver_suite import DriverSuite
from fracopt.testing._exact import ExactAnswer, exact_answer
from fracopt.testing._families import modellers_problems
from fracopt.testing._generators import conic_problems, in_other_units, knapsacks, problems
from fracopt.testing._properties import check_against_charnes_cooper, check_against_exact
from fracopt.testing._suites import BackendSuite, StrategySuite

__all__ = [
    "BackendSuite",
    "DriverSuite",
    "ExactAnswer",
    "StrategySuite",
    "check_against_charnes_cooper",
    "check_against_exact",
    "check_on_cones",
    "conic_problems",
    "exact_answer",
    "in_other_units",
    "knapsacks",
    "modellers_problems",
    "problems",
]
