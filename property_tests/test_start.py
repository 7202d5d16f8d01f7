"""A start never changes the status or the value, wherever it came from."""

import contextlib
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fracopt
from fracopt.testing import exact_answer, in_other_units, problems
from fracopt.testing._properties import check_soundness
from tests.support import GENERAL_BACKENDS, strategies_for

backends = st.sampled_from(["highs"] * 3 + GENERAL_BACKENDS)


@st.composite
def relatives(draw, problem):
    """The same problem, one that is a little or very different, or one in other units."""
    n, moves = len(problem.c), st.integers(-2, 2)
    shift = np.array([draw(moves) for _ in problem.region.row_lower])
    return draw(
        st.sampled_from(
            [
                problem,
                problem.replace(
                    row_lower=problem.region.row_lower + shift,
                    row_upper=problem.region.row_upper + shift,
                ),
                problem.replace(
                    c=[draw(moves) for _ in range(n)], sense=draw(st.sampled_from(["min", "max"]))
                ),
                problem.replace(bounds=(-draw(st.integers(0, 3)), 1e9), integrality=0),
                draw(in_other_units(problem))[0],
                draw(problems()),
            ]
        )
    )


@given(problems(), st.data())
def test_one_ratio(problem, data):
    expected = exact_answer(problem)
    for _ in range(3):
        start = None
        with contextlib.suppress(fracopt.FracoptError):
            start = fracopt.solve(data.draw(relatives(problem)), backend=data.draw(backends))
        if data.draw(st.booleans()):
            start = pickle.loads(pickle.dumps(start))
        plugins = data.draw(st.sampled_from(strategies_for(problem))), data.draw(backends)
        if expected.status is None:
            with pytest.raises(fracopt.DenominatorError):
                fracopt.solve(problem, *plugins, start=start)
            continue
        result = fracopt.solve(problem, *plugins, start=start)
        assert result.status == expected.status
        assert result.value == pytest.approx(float(expected.value), rel=2e-7, nan_ok=True)
        check_soundness(problem, result, expected)


@given(problems(any_denominator=False), st.data())
def test_minimax(problem, data):
    ratio = {"alpha": problem.alpha, "beta": problem.beta, "sense": problem.sense}
    minimax = fracopt.MinimaxProblem([problem.c], [problem.d], region=problem.region, **ratio)
    start, expected = None, exact_answer(problem)
    with contextlib.suppress(fracopt.FracoptError):
        start = fracopt.solve(data.draw(relatives(problem)))
    result = fracopt.solve(minimax, start=start)
    assert result.status == expected.status
    assert result.value == pytest.approx(float(expected.value), rel=2e-7, nan_ok=True)
