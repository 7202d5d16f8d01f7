"""The ratio (x + y + fixed) / (gain·√x − loss·y + base) on [0, 9]², against closed forms."""

import math

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import fracopt

cp = pytest.importorskip("cvxpy")

data = st.tuples(
    st.integers(1, 9), st.integers(1, 9), st.sampled_from([1, 0.5, 0.25, 2]), st.integers(1, 9)
)
signs = st.sampled_from([None, "positive"])


def ratio_and_box(fixed, gain, loss, base):
    x = cp.Variable(2)
    ratio = (x[0] + x[1] + fixed) / (gain * cp.sqrt(x[0]) - loss * x[1] + base)
    return x, ratio, [x >= 0, x <= 9]


def solved_or_refused(model, sign, least_denominator):
    """The result, or None after a refusal that is allowed. One of both signs must be refused."""
    try:
        result = fracopt.solve_model(model, denominator_sign=sign)
    except fracopt.DenominatorError:
        if sign is not None:
            raise
        return None
    assert sign is not None or least_denominator >= 0
    return result


@given(data, signs)
def test_in_the_objective(data, sign):
    fixed, gain, loss, base = data
    _, ratio, box = ratio_and_box(*data)
    result = solved_or_refused(cp.Problem(cp.Minimize(ratio), box), sign, base - 9 * loss)
    if result is not None:
        root = min(3, (math.sqrt(base**2 + gain**2 * fixed) - base) / gain)  # √x, with y = 0
        best = (root**2 + fixed) / (gain * root + base)
        assert (result.status, result.value) == ("optimal", pytest.approx(best))


@given(data, signs, st.sampled_from([1, 0.5, 2, 5]))
def test_in_a_row(data, sign, cap):
    fixed, gain, loss, base = data
    root = min(3, cap * gain / 2)  # the √x that leaves most room for y
    room = (cap * (gain * root + base) - root**2 - fixed) / (1 + cap * loss)
    assume(room != 0)  # a single feasible point is a matter of the conic solver's accuracy
    x, ratio, box = ratio_and_box(*data)
    model = cp.Problem(cp.Maximize(x[1] + 1), [*box, ratio <= cap])
    result = solved_or_refused(model, sign, base - 9 * loss)
    if result is None:
        return
    if room < 0:
        assert result.status == "infeasible"
    else:
        assert (result.status, result.value) == ("optimal", pytest.approx(min(9, room) + 1))
