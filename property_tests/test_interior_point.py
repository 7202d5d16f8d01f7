"""The core's checks hold for a backend whose points are never exactly on a face."""

import math

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import fracopt
from fracopt.testing import exact_answer

clarabel = pytest.importorskip("clarabel")


class InteriorPoint:
    """A thin Clarabel backend for LPs. Its points are good to about 1e-10."""

    name = "interior-point"

    def rejects(self, problem):
        return "it has integers" if problem.region.integrality.any() else None

    def open(self, problem):
        return InteriorPointOracle(problem)


class InteriorPointOracle:
    def __init__(self, problem):
        self.problem = problem

    def solve(self, sub):
        region = self.problem.region
        m, n = region.A.shape
        A = sp.vstack([region.A, sp.eye_array(n)]).tocsr()
        lower, upper = np.r_[region.row_lower, region.lower], np.r_[region.row_upper, region.upper]
        equal = np.flatnonzero(lower == upper)
        capped = np.flatnonzero((lower != upper) & np.isfinite(upper))
        floored = np.flatnonzero((lower != upper) & np.isfinite(lower))
        options = clarabel.DefaultSettings()
        options.verbose = False
        tolerance = 1e-12 if sub.careful else 1e-10
        options.tol_gap_abs = options.tol_gap_rel = options.tol_feas = tolerance
        found = clarabel.DefaultSolver(
            sp.csc_matrix((n, n)),
            self.problem.objective(sub)[0],
            sp.csc_matrix(sp.vstack([A[equal], A[capped], -A[floored]])),
            np.r_[upper[equal], upper[capped], -lower[floored]],
            [clarabel.ZeroConeT(len(equal)), clarabel.NonnegativeConeT(len(capped) + len(floored))],
            options,
        ).solve()
        signs = np.r_[np.ones(len(equal) + len(capped)), -np.ones(len(floored))]
        duals = -np.bincount(np.r_[equal, capped, floored], signs * np.array(found.z), m + n)[:m]
        status = str(found.status).removeprefix("Almost")
        if status == "Solved":
            return fracopt.Answer.solved(np.array(found.x), duals=duals)
        if status == "PrimalInfeasible":
            return fracopt.Answer.infeasible(duals)
        if status == "DualInfeasible":
            return fracopt.Answer.unbounded()
        raise RuntimeError(found.status)


def dot(row, x):
    return row[0] * x[0] + row[1] * x[1]


pairs = st.tuples(st.integers(-3, 3), st.integers(-3, 3))


@settings(max_examples=3 * settings().max_examples)
@given(
    c=pairs,
    d=pairs.filter(any),
    alpha=st.integers(-4, 4),
    corner=st.tuples(st.integers(0, 5), st.integers(0, 5)),
    shift=st.sampled_from([0, 0, 1, -1]),
    rows=st.lists(st.tuples(pairs, st.sampled_from([0, 0, 1, 4, -1])), min_size=1, max_size=3),
    sign=st.sampled_from(["positive", "negative"]),
    sense=st.sampled_from(["min", "max"]),
)
def test_the_status_is_true_where_the_denominator_may_be_zero(
    c, d, alpha, corner, shift, rows, sign, sense
):
    """The rows and the zeros of D pass through one corner, or close by."""
    problem = fracopt.Problem(
        c,
        d,
        alpha=alpha,
        beta=shift - dot(d, corner),
        A_ub=[row for row, _ in rows],
        b_ub=[dot(row, corner) + slack for row, slack in rows],
        bounds=(0, 5),
        denominator_sign=sign,
        sense=sense,
    )
    truth, result = exact_answer(problem), fracopt.solve(problem, backend=InteriorPoint())
    assert result.status in (truth.status, "limit")
    if truth.status == "infeasible":
        assert result.x is None
        return
    best, way = float(truth.value), 1 if sense == "min" else -1
    slack = 1e-6 * max(1, abs(best)) if math.isfinite(best) else 0
    assert way * result.bound <= way * best + slack
    if result.status != "limit":
        assert result.value == pytest.approx(best, abs=slack)
