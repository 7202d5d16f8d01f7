from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

import fracopt
from fracopt._dea import faces, passes
from tests.support import GENERAL_BACKENDS, Tampered

row = st.lists(st.integers(0, 9), min_size=4, max_size=4).filter(
    lambda r: any(r[:2]) and any(r[2:])
)
INTERCEPT = {"crs": (0, 0), "vrs": (None, None), "drs": (None, 0), "irs": (0, None)}
ALWAYS_FAILS = Tampered(lambda *_: None)  # so that every LP is solved exactly


def dea_in_small_parts(*tables, **options):
    """With these sizes a dozen units share faces and take all the passes of a large table."""
    with (
        mock.patch.object(faces, "TOGETHER", 2),
        mock.patch.multiple(passes, _SAMPLE=2, _UNITS_A_TASK=6),
    ):
        return fracopt.dea(*tables, **options)


@pytest.mark.parametrize(("dea", "most"), [(fracopt.dea, 6), (dea_in_small_parts, 14)])
@given(
    st.data(),
    st.sampled_from(list(INTERCEPT)),
    st.booleans(),
    st.sampled_from([*GENERAL_BACKENDS, ALWAYS_FAILS]),
)
def test_each_score_solves_the_units_own_ratio_problem(
    dea, most, data, returns, on_inputs, backend
):
    rows = data.draw(st.lists(row, min_size=most - 5, max_size=most))
    data, units = np.array(rows, dtype=float), np.array([1e-6, 1, 1e9, 3])
    X, Y = np.hsplit(data * units, 2)
    found = dea(
        X, Y, returns=returns, orientation="input" if on_inputs else "output", backend=backend
    )
    Z = np.c_[data * [-1, -1, 1, 1], np.ones(len(data))]
    for j, unit in enumerate(data):
        x, y, one = np.r_[unit[:2], 0, 0, 0], np.r_[0, 0, unit[2:], 0], np.eye(5)[4]
        c, d, sense = (y + one, x, "max") if on_inputs else (x - one, y, "min")
        own = fracopt.Problem(
            c,
            d,
            A_ub=Z,
            b_ub=np.zeros(len(Z)),
            bounds=[(0, None)] * 4 + [INTERCEPT[returns]],
            sense=sense,
        )
        weights = np.r_[found.weights[j] * units, found.intercepts[j]]
        assert (
            found.scores[j]
            == pytest.approx(fracopt.solve(own).value)
            == c @ weights / (d @ weights)
        )
        target = found.targets[j] / units
        assert sum(share * data[i] for i, share in found.peers[j].items()) == pytest.approx(
            target, abs=1e-7
        )
        total = {"crs": [], "vrs": [1, -1], "drs": [1], "irs": [-1]}[returns]
        rows = np.r_[-Z[:, :4].T, np.outer(total, np.ones(len(Z)))]
        sides = np.r_[target * [1, 1, -1, -1] + 1e-9, total]
        assert linprog(rows[:4].sum(axis=0), rows, sides).fun == pytest.approx(
            sides[:4].sum(), abs=1e-5
        )
