"""Sums of ratios against enumeration, SCIP and sampling. A better feasible point is a fault."""

import itertools
import re
from fractions import Fraction
from unittest import mock

import numpy as np
import pytest
from hypothesis import assume, example, given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.optimize import LinearConstraint

import fracopt
from fracopt._objectives.sums import enumeration as _enumeration
from fracopt.testing import exact_answer, problems
from tests.support import GENERAL_BACKENDS, is_feasible

# Those that cannot keep a basis take many times as long.
backends = st.sampled_from(["highs"] * 30 + GENERAL_BACKENDS)
senses = st.sampled_from(["min", "max"])
seeds = st.integers(0, 2**32).map(np.random.default_rng)


def whole(shape, low, high):
    return arrays(int, shape, elements=st.integers(low, high), fill=st.nothing())


def sum_problem(C, D, **rest):
    """The last columns are the constants."""
    return fracopt.SumProblem(C[:, :-1], D[:, :-1], alpha=C[:, -1], beta=D[:, -1], **rest)


def exact_sum(C, D, x):
    """None where a denominator is zero."""
    point = [*map(Fraction, np.asarray(x).tolist()), 1]
    top, bottom = (np.array(M.tolist(), dtype=object) @ point for M in (C, D))
    return sum(top / bottom) if bottom.all() else None


def solve_within(problem, best, backend="highs", slack=0.0, **options):
    """Solves it, and requires that no step's bound cuts off a point whose value is `best`."""
    steps, direction = [], 1 if problem.sense == "min" else -1
    result = fracopt.solve(problem, backend=backend, callback=steps.append, **options)
    bounds = [direction * step.bound for step in [*steps, result]]
    assert max(bounds) <= direction * best + 1e-9 * abs(best) + slack
    assert result.x is None or is_feasible(problem, result.x)
    return result


@given(st.data(), senses, backends, st.sampled_from([1, 1, 50, 2**18]))
def test_integer_problems_agree_with_enumeration(data, sense, backend, most_listed):
    draw = data.draw
    p, n, low = draw(st.integers(2, 4)), draw(st.integers(1, 4)), draw(st.sampled_from([0, -1]))
    C, D, A = (
        draw(whole((p, n + 1), -6, 6)),
        draw(whole((p, n + 1), -2, 4)),
        draw(whole((2, n), -3, 3)),
    )
    points = np.array(list(itertools.product(range(low, 3), repeat=n)))
    sides = A @ points[draw(st.integers(0, len(points) - 1))]
    below, above = sides - draw(whole(2, 0, 9)), sides + draw(whole(2, 0, 2))
    points = points[((below <= points @ A.T) & (points @ A.T <= above)).all(axis=1)]
    # Each D is least at 0, 1 or 2 over the whole points, and so often negative between them.
    D[:, -1] = draw(whole(p, 0, 2)) - (points @ D[:, :-1].T).min(axis=0)
    D *= draw(whole((p, 1), 0, 1)) * 2 - 1
    values = [v for x in points if (v := exact_sum(C, D, x)) is not None]
    best = {"min": min, "max": max}[sense](values, default=None)
    if values and draw(st.booleans()):  # a constant that makes the optimum exactly 0
        C = np.r_[C, [[0] * n + [-best.numerator]]]
        D, best = np.r_[D, [[0] * n + [best.denominator]]], 0
    units = np.array(
        draw(st.lists(st.sampled_from([1, 0.1, 1e6, 3e-5]), min_size=len(C), max_size=len(C)))
    )
    money = draw(st.sampled_from([1, 1e7, 1e-6]))
    rows, bounds = [LinearConstraint(A, below, above)], (low, 2)
    if draw(st.booleans()):
        rows, bounds = [*rows, LinearConstraint(np.eye(n), -np.inf, 2)], (low, 1e9)
    region = {"constraints": rows, "bounds": bounds, "integrality": 1, "sense": sense}
    problem = sum_problem(money * units[:, None] * C, units[:, None] * D, **region)
    if not values:
        assert fracopt.solve(problem, backend=backend).status == "infeasible"
        return
    # The search would list so few points itself, and use no LP.
    with mock.patch.object(_enumeration, "MOST_NUMBERS", most_listed):
        result = solve_within(problem, money * float(best), backend, slack=1e-13 * money)
    assert result.status == "optimal", result.message
    assert float(exact_sum(C, D, result.x)) == pytest.approx(float(best), rel=1e-7, abs=0)


@example(np.random.default_rng(11374), "max", "big M", True, "scipy")  # a switch that leaks
@given(
    seeds, senses, st.sampled_from(["box", "equality", "loose", "big M"]), st.booleans(), backends
)
def test_continuous_and_mixed_problems_agree_with_scip(random, sense, kind, rescaled, backend):
    pytest.importorskip("pyscipopt")
    from benchmarks.sum_scip import scip_model

    p, n = random.integers(2, 4), random.integers(2, 6)
    C, D = random.uniform(-1, 1, (p, n + 1)).round(2), random.uniform(0, 1, (p, n + 1)).round(2)
    D[:, -1] += 0.05
    D[0, :-1] *= random.integers(2)  # a linear term
    D *= random.choice([-1, 1], (p, 1))
    A, inside = random.uniform(-0.5, 1, (2, n)).round(2), random.uniform(0, 1, n)
    above = A @ inside + (0 if kind == "equality" else 0.3)
    below = np.array([above[0] if kind == "equality" else -np.inf, -np.inf, -np.inf])
    A, above = np.r_[A, np.ones((1, n))], np.r_[above, n]
    upper, integrality = np.full(n, 1.0 if kind == "box" else n), np.zeros(n)
    stated_A, stated_upper = A, np.full(n, 1e9) if kind == "loose" else upper
    if kind == "big M":  # the first variable opens the second
        upper[0] = integrality[0] = 1
        above[:2] += A[:2, 0] * (1 - inside[0])
        above[2], below, above = n + 1, np.r_[below, -np.inf], np.r_[above, 0]
        A, stated_A = (np.r_[A, [[-M, 1] + [0] * (n - 2)]] for M in (n, 1e7))
    rest = {"integrality": integrality, "sense": sense}
    plain = sum_problem(
        C, D, constraints=LinearConstraint(A, below, above), bounds=np.c_[0 * upper, upper], **rest
    )
    reach = np.r_[upper, 1]
    ranges = [
        [(-top, top), sorted([d[-1], d @ reach]), (-top / abs(d[-1]), top / abs(d[-1]))]
        for top, d in zip(abs(C) @ reach, D, strict=True)
    ]
    model, x = scip_model(plain, ranges, 1e-6, 0.2)
    model.setParam("numerics/feastol", 1e-8)
    model.optimize()
    point = np.clip([model.getVal(v) for v in x], 0, upper)
    point = np.where(integrality, point.round(), point)
    assume(is_feasible(plain, point))  # now and then it breaks a row by 1e-5
    theirs = float(exact_sum(C, D, point))

    units = np.where(integrality, 1, 10.0 ** (rescaled * random.integers(-4, 7, n)))
    shares, money = 10.0 ** (rescaled * random.integers(-5, 6, (p, 1))), 1e6 if rescaled else 1
    factors = shares / np.r_[units, 1]
    stated = sum_problem(
        money * C * factors,
        D * factors,
        constraints=LinearConstraint(stated_A / units, below, above),
        bounds=np.c_[0 * upper, stated_upper * units],
        **rest,
    )
    slack = 1e-6 * (1 + abs(theirs))  # SCIP's point holds its rows only to a tolerance
    result = solve_within(stated, money * theirs, backend, money * slack, rtol=1e-6)
    assert result.status == "optimal", result.message
    assert is_feasible(plain, np.minimum(result.x / units, upper))
    assert result.value / money == pytest.approx(float(exact_sum(C, D, result.x / units)))


@given(st.data(), senses, st.sampled_from([None, 1e9, 3]), st.sampled_from([0, 0, 1, [1, 0]]))
def test_rays_and_zero_denominators_give_no_false_claim(data, sense, upper, integrality):
    p = data.draw(st.integers(2, 3))
    C, D = data.draw(whole((p, 3), -3, 3)), data.draw(whole((p, 3), 0, 2))
    A, b = data.draw(whole((1, 2), -2, 2)), data.draw(whole(1, -1, 3))
    problem = sum_problem(
        C, D, A_ub=A, b_ub=b, bounds=(0, upper), integrality=integrality, sense=sense
    )
    steps = np.r_[2.0**-30, 2.0**-12, np.arange(64) / 16, 5, 16, 2**12, 2**29]
    grid = np.array([*itertools.product(steps, steps, [1])])
    whole_enough = (grid[:, :2] % 1 * integrality == 0).all(axis=1)
    inside = (grid[:, :2] @ A[0] <= b) & (grid.max(axis=1) <= (upper or np.inf)) & whole_enough
    grid, direction = grid[inside & (grid @ D.T).all(axis=1)], 1 if sense == "min" else -1
    if not len(grid):
        return
    values = direction * ((grid @ C.T) / (grid @ D.T)).sum(axis=1)
    best = float(exact_sum(C, D, grid[values.argmin(), :2]))
    result = solve_within(problem, best, slack=1e-9, max_solves=20_000)
    assert result.solves < 20_000
    if result.status == "unbounded" and result.ray is not None:
        near, far = (exact_sum(C, D, result.x + t * result.ray) for t in (2**20, 2**30))
        assert is_feasible(problem, result.x + result.ray)
        assert direction * far < 100 * direction * near < 0
    elif result.status == "unbounded":
        assert direction * best < -1e4
    elif result.status == "limit":
        assert re.search(r"ratio \d", result.message)
    elif result.status == "optimal":
        assert result.value == pytest.approx(float(exact_sum(C, D, result.x)))


@given(problems(any_denominator=False), st.sampled_from(["auto", "branch-and-bound"]))
def test_one_ratio_in_two_parts_gives_its_exact_answer(problem, strategy):
    top, bottom = np.append(problem.c, problem.alpha), np.append(problem.d, problem.beta)
    C, D = np.array([top + 1, np.full(len(top), 3)]), np.array([bottom, -3 * bottom])
    parts = sum_problem(C, D, region=problem.region, sense=problem.sense)
    result, expected = fracopt.solve(parts, strategy), exact_answer(problem)
    if strategy != "auto" and expected.status == "not_attained":
        assert result.status == "limit" or (result.success and result.gap <= 1e-7)
        assert result.bound == pytest.approx(float(expected.value), rel=1e-6)
    else:
        assert result.status == expected.status
        assert result.value == pytest.approx(float(expected.value), nan_ok=True)
