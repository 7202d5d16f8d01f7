"""Convex models typed with a quotient, against closed forms and against their forms by hand.

Each family makes a model from a random generator, with its right value.
"""

import numpy as np
import pytest
import scipy.linalg
import scipy.optimize
from hypothesis import given
from hypothesis import strategies as st

import fracopt

cp = pytest.importorskip("cvxpy")


def lowest(objective, rows):
    return cp.Problem(cp.Minimize(objective), rows)


def highest(objective, rows):
    return cp.Problem(cp.Maximize(objective), rows)


def by_hand(model):
    return model.solve(solver="CLARABEL", tol_gap_abs=1e-9, tol_gap_rel=1e-9, tol_feas=1e-9)


def positive(random, n):
    """A vector whose sign is declared, or bounded by a row, or follows from several rows."""
    case = random.integers(3)
    t = cp.Variable(n, nonneg=bool(case == 0))
    if case < 2:
        return t, [t >= 0] if case else []
    below = cp.Variable(n)
    return t, [t >= below, below >= 0]


def as_objective_or_row(random, term, rows, way):
    if random.random() < 0.5:
        return (lowest if way > 0 else highest)(term, rows)
    level = cp.Variable()
    return (
        lowest(level, [*rows, term <= level]) if way > 0 else highest(level, [*rows, term >= level])
    )


def perspective(random):
    """By Jensen's inequality, Σ t·f(c/t) is best with t in proportion to c."""
    n, total = random.integers(1, 5), random.uniform(1, 5)
    (t, rows), c, k = positive(random, n), random.uniform(0.5, 3, n), random.uniform(0.5, 2)
    f, g, way = [
        (lambda u: cp.log(1 + u), np.log1p, -1),
        (lambda u: cp.log1p(u) / np.log(2), lambda u: np.log2(1 + u), -1),
        (lambda u: cp.exp(u / 3) - 1, lambda u: np.expm1(u / 3), 1),
        (cp.square, np.square, 1),
        (lambda u: u**3, lambda u: u**3, 1),
        (cp.sqrt, np.sqrt, -1),
        (lambda u: cp.power(u, -0.5), lambda u: u**-0.5, 1),
        (lambda u: cp.entr(u / 30), lambda u: -u / 30 * np.log(u / 30), -1),
    ][random.integers(8)]
    x = cp.Variable(n)
    top = c if random.random() < 0.5 else x
    terms = f(top / (k * t))
    spellings = [cp.sum(cp.multiply(t, terms)), t @ terms]
    spellings.append(sum(f(top[i] / (k * t[i])) * t[i] for i in range(n)))
    rows += [cp.sum(t) == total, x == c]
    model = as_objective_or_row(random, spellings[random.integers(3)], rows, way)
    return model, total * g(c.sum() / (k * total))


def shared_band(random):
    """Power and band are both shared, so the best link takes all and the others tend to t = 0."""
    n = random.integers(2, 5)
    (band, rows), power, gains = (
        positive(random, n),
        cp.Variable(n, nonneg=True),
        random.uniform(1, 9, n),
    )
    rate = cp.sum(cp.multiply(band, cp.log(1 + cp.multiply(gains, power) / band)))
    return highest(rate, [*rows, cp.sum(band) <= 2, cp.sum(power) <= 3]), 2 * np.log1p(
        1.5 * gains.max()
    )


def reciprocals_and_squares(random):
    n = random.integers(1, 4)
    (y, rows), x = positive(random, n), cp.Variable(n)
    k, a, b = random.uniform(0.5, 2, (3, n))
    rows += [cp.sum(y) <= 4, a @ x >= 1]
    root = cp.sqrt(y) if random.random() < 0.5 else cp.log(1 + y)
    typed = cp.sum(k / root) + cp.sum(cp.multiply(b, cp.square(x)) / (y + 0.5))
    hand = k @ cp.inv_pos(root) + sum(b[i] * cp.quad_over_lin(x[i], y[i] + 0.5) for i in range(n))
    if random.random() < 0.5:
        return lowest(typed, rows), by_hand(lowest(hand, rows))
    right = by_hand(highest(cp.sum(x), [*rows, hand <= 30]))
    return highest(cp.sum(x), [*rows, typed <= 30]), right


def saturating_rate(random):
    x, (a, b), weight = cp.Variable(nonneg=True), random.uniform(0.1, 3, 2), random.uniform(40, 99)
    right = scipy.optimize.minimize_scalar(
        lambda v: v - weight * np.log1p(a * v / (v + b)), bounds=(0, 99), method="bounded"
    )
    return lowest(x - weight * cp.log(1 + a * x / (x + b)), []), right.fun


def rising_function(random):
    """Of the least ‖Ax − b‖/(c·x + 1), which Charnes and Cooper's form gives."""
    A, b, c = random.normal(size=(5, 2)), random.normal(size=5), random.uniform(-0.4, 0.4, 2)
    x, y, t = cp.Variable(2), cp.Variable(2), cp.Variable()
    least = by_hand(lowest(cp.norm(A @ y - b * t), [c @ y + t == 1, cp.abs(y) <= t]))
    top, bottom, rows = cp.norm(A @ x - b), c @ x + 1, [x >= -1, x <= 1]
    return [
        (lowest(cp.square(top / bottom) + 1, rows), least**2 + 1),
        (highest(-2 * cp.sqrt(top / bottom), rows), -2 * least**0.5),
        (lowest(cp.log(1 + top / bottom), rows), np.log1p(least)),
        (lowest(cp.log(top / bottom) + 9, rows), np.log(least) + 9),
        (lowest(cp.sum_squares((A @ x - b) / bottom), rows), least**2),
    ][random.integers(5)]


def secrecy_rate(random):
    H, G = (np.outer(v, v) for v in random.normal(size=(2, 3)))
    W, power = cp.Variable((3, 3), PSD=True), random.uniform(1, 20)
    bob, eve = 1 + cp.trace(H @ W), 1 + cp.trace(G @ W)
    right = scipy.linalg.eigh(np.eye(3) + power * H, np.eye(3) + power * G, eigvals_only=True)[-1]
    rate = cp.log(bob) - cp.log(eve) if random.random() < 0.5 else cp.log(bob / eve)
    return highest(rate, [cp.trace(W) <= power]), np.log(right)


def norm_of_ratios(random):
    A, (b, p), c = (
        random.normal(size=(4, 2)),
        random.normal(size=(2, 4)),
        random.uniform(-0.4, 0.4, 2),
    )
    x, y, t, case = cp.Variable(2), cp.Variable(2), cp.Variable(), random.integers(4)
    errors = (A @ x + b) / (c @ x + 1) - p
    typed = [cp.norm(errors), cp.norm1(errors), cp.sum(cp.abs(errors))]
    typed.append(sum(cp.abs((A[i] @ x + b[i]) / (c @ x + 1) - p[i]) for i in range(4)))
    hand = lowest(cp.norm(A @ y + b * t - p, 1 if case else 2), [c @ y + t == 1, cp.abs(y) <= t])
    return lowest(typed[case], [x >= -1, x <= 1]), by_hand(hand)


def product_over_a_sum(random):
    """At u·b + v·p = g the best b·p is g²/(4uv)."""
    (u, v), most = random.uniform(0.5, 5, 2), random.uniform(2, 9)
    g, b, p = cp.Variable(), cp.Variable(nonneg=True), cp.Variable(nonneg=True)
    return highest(b * p / g, [g >= 1, g <= most, u * b + v * p == g]), most / (4 * u * v)


FAMILIES = [
    perspective,
    shared_band,
    reciprocals_and_squares,
    saturating_rate,
    rising_function,
    secrecy_rate,
    norm_of_ratios,
    product_over_a_sum,
]


def check(family, seed):
    model, right = family(np.random.default_rng(seed))
    result = fracopt.solve_model(model)
    assert (result.status, result.value) == ("optimal", pytest.approx(right, rel=1e-6, abs=0))
    assert model.objective.value == pytest.approx(result.value, rel=1e-7, abs=0)
    for row in model.constraints:
        assert np.max(row.violation()) <= 1e-6 * (1 + np.max(np.abs(row.args[0].value)))


@given(st.sampled_from(FAMILIES), st.integers(0, 2**32))
def test_a_generated_model_has_its_known_answer(family, seed):
    check(family, seed)
