import itertools
import math
import pickle

import numpy as np
import pytest
from scipy.optimize import brentq

import fracopt
from fracopt import OracleProblem
from tests.support import PLANE_STRATEGIES


def over(images, **options):
    """Each x is a name, to show that the core never looks inside one."""
    table = {f"point {k}": image for k, image in enumerate(images)}
    return OracleProblem(
        lambda a, b: min(table, key=lambda x: a * table[x][0] + b * table[x][1], default=None),
        lambda x: table[x][0],
        lambda x: table[x][1],
        **options,
    )


@pytest.mark.parametrize("strategy", PLANE_STRATEGIES)
def test_any_finite_set(strategy):
    random = np.random.default_rng(0)
    for sense, side, shift in itertools.product(["min", "max"], [1, -1], [0, -30, -100]):
        images = [(n + shift, side * d) for n, d in random.integers(1, 60, (40, 2)).tolist()]
        best = {"min": min, "max": max}[sense](n / d for n, d in images)
        result = fracopt.solve(over(images, sense=sense), strategy)
        assert (result.status, result.value) == ("optimal", pytest.approx(best))
        assert result.x.startswith("point")


def rate_per_power(calls):
    def argmin(a, b):
        calls.append((a, b))
        return 10.0 if b == 0 else min(max(-a / b - 1, 0.0), 10.0)

    return OracleProblem(argmin, math.log1p, lambda p: p + 2, sense="max", weight_signs=(-1, 1))


@pytest.mark.parametrize("strategy", PLANE_STRATEGIES)
def test_concave_over_convex_is_asked_only_the_stated_signs(strategy):
    calls = []
    best = brentq(lambda p: (p + 2) / (p + 1) - math.log1p(p), 0, 10, xtol=1e-14)
    result = fracopt.solve(rate_per_power(calls), strategy)
    assert result.status == "optimal"
    assert result.value == pytest.approx(math.log1p(best) / (best + 2), rel=1e-7)
    assert all(a <= 0 <= b for a, b in calls)


def test_the_frontier_of_a_curve_keeps_to_the_stated_signs():
    calls = []
    points = fracopt.frontier(rate_per_power(calls)).points
    assert points[[0, -1], 1].tolist() == [2, 12]
    assert points[:, 0] == pytest.approx(np.log(points[:, 1] - 1))
    assert all(a <= 0 <= b for a, b in calls)


def test_a_start_outside_the_stated_signs_is_refused():
    calls = []
    with pytest.raises(fracopt.UnsupportedError, match="weight_signs"):
        fracopt.solve(rate_per_power(calls), "newton", q0=-1)
    assert not calls


def test_both_signs_come_with_a_point_of_each():
    with pytest.raises(fracopt.DenominatorError) as error:
        fracopt.solve(over([(1, 2), (1, -3)]))
    assert (error.value.positive, error.value.negative) == ("point 0", "point 1")


def test_zero_denominators_do_not_count():
    assert fracopt.solve(over([(0, 0), (3, 2), (5, 4)])).value == 5 / 4
    assert fracopt.solve(over([(1, 0)])).status == "infeasible"
    assert fracopt.solve(over([])).status == "infeasible"
    with pytest.raises(fracopt.UnsupportedError, match="Leave that point out"):
        fracopt.solve(over([(-1, 0), (3, 2)]))


def test_a_function_may_reuse_its_array():
    out, images = np.zeros(2), np.array([[4, 1], [5, 4], [30, 9.0]])

    def argmin(a, b):
        out[:] = images[np.argmin(images @ [a, b])]
        return out

    result = fracopt.solve(OracleProblem(argmin, lambda x: x[0], lambda x: x[1]), "weighted-sum")
    assert result.x.tolist() == [5, 4]
    assert pickle.loads(pickle.dumps(result)).value == 5 / 4


def test_a_failing_function_is_the_cause_of_the_error():
    with pytest.raises(fracopt.BackendError, match="ZeroDivisionError") as error:
        fracopt.solve(OracleProblem(lambda a, b: 1 / 0, float, float))
    assert isinstance(error.value.__cause__, ZeroDivisionError)


def test_what_cannot_work_is_named():
    with pytest.raises(fracopt.ProblemError, match="numerator must be a function"):
        OracleProblem(min, 3, float)
    with pytest.raises(fracopt.ProblemError, match="weight_signs"):
        OracleProblem(min, float, float, weight_signs="+-")
    with pytest.raises(fracopt.ProblemError, match=r"numerator\(x\) is NaN"):
        fracopt.solve(OracleProblem(lambda a, b: 1, lambda x: math.nan, float))
    with pytest.raises(fracopt.UnsupportedError, match=r"These can: .*dinkelbach"):
        fracopt.solve(over([(1, 1)]), "charnes-cooper")
    with pytest.raises(fracopt.UnsupportedError, match="These can: argmin"):
        fracopt.solve(over([(1, 1)]), backend="highs")
    with pytest.raises(fracopt.UnsupportedError, match="range on N or D"):
        fracopt.frontier(over([(1, 1), (5, 4)]), complete=True, step=1)


@pytest.mark.parametrize("argmin", [lambda q: 1, lambda a, b: 1 / 0])
def test_a_failing_function_is_blamed_rather_than_the_backend(argmin):
    with pytest.raises(fracopt.BackendError, match=r"^The fault is in your function") as error:
        fracopt.solve(OracleProblem(argmin, float, float))
    assert error.value.result.x is None
