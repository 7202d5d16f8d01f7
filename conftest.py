"""Fixtures and Hypothesis profiles for both test folders."""

import os

import pytest
from hypothesis import HealthCheck, settings

from benchmarks import harness

settings.register_profile(
    "quick",
    max_examples=40,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(
    "long", settings.get_profile("quick"), max_examples=1000, derandomize=False, print_blob=True
)
settings.load_profile(os.environ.get("FRACOPT_PROFILE", "quick"))


@pytest.fixture(scope="session")
def reference():
    """The folder of public problems that FRACOPT_REFERENCE names, and its loaders."""
    try:
        return harness.reference()
    except harness.NoReference as missing:
        pytest.skip(str(missing))
