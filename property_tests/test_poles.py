"""Integer problems whose denominator is zero at the origin, with terms of very unlike sizes."""

from hypothesis import given
from hypothesis import strategies as st

import fracopt
from fracopt.testing import check_against_exact
from tests.support import PLANE_STRATEGIES


def terms(least):
    sizes = st.sampled_from([1, 1.5, 1000])
    return st.lists(
        st.builds(lambda k, size: k * size, st.integers(least, 5), sizes), min_size=3, max_size=3
    )


@given(
    c=terms(-5),
    d=terms(0),
    alpha=st.integers(-3, 3),
    rows=st.lists(st.lists(st.integers(-4, 4), min_size=4, max_size=4), min_size=2, max_size=2),
    whole=st.lists(st.booleans(), min_size=2, max_size=2),
    strategy=st.sampled_from(PLANE_STRATEGIES),
)
def test_poles_are_cut_off_or_approached_as_enumeration_says(c, d, alpha, rows, whole, strategy):
    problem = fracopt.Problem(
        c,
        d,
        alpha=alpha,
        A_ub=[row[:3] for row in rows],
        b_ub=[abs(row[3]) for row in rows],
        bounds=(0, 2),
        integrality=[True, *whole],
    )
    check_against_exact(problem, strategy, "highs")
