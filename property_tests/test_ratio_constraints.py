import itertools
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fracopt

rows = st.lists(st.integers(1, 6), min_size=4, max_size=4)


@given(rows, rows, rows, rows, st.sampled_from([1, -1]), st.integers(1, 8), st.integers(0, 4))
def test_they_agree_with_enumeration(c, d, e, f, side, low, width):
    def ratio(top, bottom, x):
        return Fraction(
            *(sum(a * b for a, b in zip(r, (*x, 1), strict=True)) for r in (top, bottom))
        )

    points = [
        x for x in itertools.product(range(3), repeat=3) if low <= 4 * ratio(e, f, x) <= low + width
    ]
    *top, alpha = (side * a for a in e)
    *bottom, beta = (side * a for a in f)
    share = fracopt.RatioConstraint(
        top, bottom, alpha=alpha, beta=beta, lb=low / 4, ub=(low + width) / 4
    )
    problem = fracopt.Problem(
        c[:3], d[:3], alpha=c[3], beta=d[3], constraints=share, bounds=(0, 2), integrality=1
    )
    best = min((float(ratio(c, d, x)) for x in points), default=float("nan"))
    assert fracopt.solve(problem).value == pytest.approx(best, nan_ok=True)
