import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fracopt
from fracopt.testing import exact_answer, in_other_units, knapsacks, problems
from fracopt.testing._exact import images_of
from fracopt.testing._polyhedra import slices
from tests.support import GENERAL_BACKENDS

backends = st.sampled_from(GENERAL_BACKENDS)
unsigned = problems().map(lambda problem: attrs.evolve(problem, denominator_sign=None))


def exact_frontier(problem, complete=False):
    """The points and the rays' slopes, or None if no point is nondominated."""
    sign = 1 if problem.sense == "min" else -1
    images = {images_of(problem)(g) for generators in slices(problem.region) for g in generators}
    points = {(sign * n, sign * d) for n, d, is_ray in images if not is_ray}
    rays = {(sign * n, sign * d) for n, d, is_ray in images if is_ray and (n or d)}
    # A weight q > 0 has a minimum of N − q·D only between the slopes of the rays.
    lowest = max((n / d for n, d in rays if d < 0 and n < 0), default=0)
    highest = min((n / d for n, d in rays if d > 0), default=np.inf)
    if not points or any(n <= 0 <= d for n, d in rays) or lowest > highest:
        return None
    kept = [p for p in points if not any(o != p and o[0] <= p[0] and o[1] >= p[1] for o in points)]

    def is_corner(n, d):
        low = max([lowest] + [(n - m) / (d - e) for m, e in kept if e < d])
        high = min([highest] + [(n - m) / (d - e) for m, e in kept if e > d])
        return low < high

    if not complete and lowest < highest:
        kept = [point for point in kept if is_corner(*point)]
    slopes = [float(slope) for slope in (lowest, highest) if 0 < slope < np.inf]
    return np.array(sorted((sign * n, sign * d) for n, d in kept), dtype=float), slopes[::sign]


@given(unsigned | knapsacks(), backends)
def test_the_supported_frontier_is_the_exact_one(problem, backend):
    found, expected = fracopt.frontier(problem, backend=backend), exact_frontier(problem)
    assert found.success == (expected is not None)
    if expected is not None:
        points, slopes = expected
        assert found.rays[:, 0] / found.rays[:, 1] == pytest.approx(slopes)
        is_a_line = len(slopes) == 2 and slopes[0] == slopes[1]  # which has no corner
        assert len(found.points) == 1 if is_a_line else found.points == pytest.approx(points)


@given(
    unsigned.filter(lambda p: p.region.integrality.all()) | knapsacks(integer=True),
    backends,
    st.data(),
)
def test_the_complete_frontier_is_the_exact_one(problem, backend, data):
    # Irrational steps in D leave only N to sweep.
    if data.draw(st.booleans()):
        problem = attrs.evolve(
            problem, d=problem.d + np.sqrt([2, 3, 5, 7, 11, 13, 17])[: len(problem.d)]
        )
    found = fracopt.frontier(problem, complete=True, backend=backend)
    expected = exact_frontier(problem, complete=True)
    assert found.success == (expected is not None)
    assert expected is None or found.points == pytest.approx(expected[0])


@given(knapsacks(), st.data())
def test_units_do_not_change_the_frontier(problem, data):
    scaled, _ = data.draw(in_other_units(problem))
    found = fracopt.frontier(scaled).points * [1, problem.beta / scaled.beta]
    assert found[:, 1] == pytest.approx(exact_frontier(problem)[0][:, 1])


@given(problems(any_denominator=False) | knapsacks(), backends)
def test_a_positive_optimum_lies_on_the_frontier(problem, backend):
    answer = exact_answer(problem)
    if answer.status in ("optimal", "not_attained") and answer.value > 0:
        found = fracopt.frontier(problem, backend=backend)
        n, d = (found.points if answer.status == "optimal" else found.rays).T
        assert pytest.approx(float(answer.value)) in (n / d).tolist()
