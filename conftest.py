"""Fixtures and Hypothesis profiles for both test folders."""

import importlib
import os
import signal
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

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


@pytest.fixture(scope="session", autouse=True)
def _ctrl_c_raises():
    """A shell starts a background job with SIGINT ignored, and tests of Ctrl-C would then hang."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def pytest_itemcollected(item):
    if "reference" in item.fixturenames:
        item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def reference():
    """The folder of public problems that FRACOPT_REFERENCE names, and its loaders."""
    folder = os.environ.get("FRACOPT_REFERENCE")
    if not folder:
        pytest.skip("FRACOPT_REFERENCE is not set")
    sys.path.append(folder)
    loaders = {name: importlib.import_module(name) for name in ("models", "instances")}
    return SimpleNamespace(folder=Path(folder), data=Path(folder) / "data", **loaders)
