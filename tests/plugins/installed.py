"""The extra `dev` leaves out the solvers that run under a licence."""

import pytest

import fracopt

LICENSED = ["gurobi", "cplex"]


def needs(backend):
    return pytest.mark.skipif(backend not in fracopt.backends(), reason=f"needs fracopt[{backend}]")
