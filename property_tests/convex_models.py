"""Convex ratios with known optima, in variables that may be far from the origin and in any unit.

Each family takes a random generator and `variable`, which makes an expression of a given shape. It
returns the objective, the constraints and the best value.
"""

import math

import cvxpy as cp
import numpy as np
import scipy.linalg
from scipy.optimize import brentq, minimize, nnls


def ellipsoid(random, variable):
    """N − q·D has the maximum α − q·β + ‖R⁻ᵀ(c − q·d)‖, whose root is the best ratio."""
    n = random.integers(1, 7)
    x, R = variable(n), np.triu(random.normal(size=(n, n))) + 3 * np.eye(n)
    c, d = random.normal(size=(2, n))

    def reach(v):
        return np.linalg.norm(np.linalg.solve(R.T, v))

    alpha, beta = random.normal(), reach(d) * random.uniform(1.1, 4)
    best = brentq(lambda q: alpha - q * beta + reach(c - q * d), -1e6, 1e6, xtol=1e-15)
    inside = cp.norm(R @ x) <= 1 if random.random() < 0.5 else cp.sum_squares(R @ x) <= 1
    return cp.Maximize((c @ x + alpha) / (d @ x + beta)), [inside], best


def sharpe(random, variable):
    n = random.integers(2, 15)
    returns = random.normal(8e-4, 0.012, (2 * n + 50, n)) + random.normal(0, 0.006, (2 * n + 50, 1))
    mean, L = np.r_[1e-3, returns.mean(0)[1:]], np.linalg.cholesky(np.cov(returns.T))
    best = np.linalg.norm(L.T @ nnls(L.T, np.linalg.solve(L, mean))[0])
    w = variable(n)
    return cp.Maximize(mean @ w / cp.norm(L.T @ w)), [w >= 0, cp.sum(w) == 1], best


def average_cost(random, variable):
    """The costs a·x² + F of the best split are q²/Σ(1/a) + F for an output of q."""
    n = random.integers(1, 9)
    a, fixed, x = random.uniform(0.1, 10, n), random.uniform(0.5, 50), variable(n)
    best = 2 * math.sqrt(fixed / (1 / a).sum())
    return cp.Minimize((a @ cp.square(x) + fixed) / cp.sum(x)), [x >= 0], best


def bits_per_joule(random, variable):
    n = random.integers(1, 9)
    gains, idle, most = (
        10 ** random.uniform(-1, 3, n),
        random.uniform(0.1, 3),
        random.uniform(0.1, 3),
    )

    def surplus(level):
        """By water-filling."""
        watts = np.clip(1 / level - 1 / gains, 0, most)
        return np.log1p(gains * watts).sum() - level * (watts.sum() + idle)

    p = variable(n)
    rate = cp.sum(cp.log(1 + cp.multiply(gains, p)))
    best = brentq(surplus, 1e-9, 1e9, xtol=1e-15)
    return cp.Maximize(rate / (cp.sum(p) + idle)), [p >= 0, p <= most], best


def triangulation(random, variable):
    """The worst reprojection error is quasiconvex, so SLSQP's local optimum is the best."""
    point, views = random.uniform(-2, 2, 3), []
    lens = np.array([[2400, 0, 1500], [0, 2400, 1000], [0, 0, 1.0]])
    for _ in range(random.integers(3, 7)):
        centre = np.r_[random.uniform(-15, 15, 2), -random.uniform(30, 60)]
        turn = scipy.linalg.expm(np.cross(np.eye(3), 0.1 * random.normal(size=3)))
        camera = lens @ np.c_[turn, -turn @ centre]
        image = camera @ np.r_[point, 1]
        pixel = image[:2] / image[2] + random.normal(size=2)
        views.append((camera[:2] - np.outer(pixel, camera[2]), camera[2]))

    def errors(step):
        at = np.r_[point + step / 50, 1]
        return np.array([np.linalg.norm(top @ at) / (bottom @ at) for top, bottom in views])

    above = {"type": "ineq", "fun": lambda v: v[3] - errors(v[:3]) ** 2}
    found = minimize(lambda v: v[3], [0, 0, 0, 20], constraints=above, method="SLSQP", tol=1e-13)
    x = variable(3)
    depths = [bottom[:3] @ x + bottom[3] for _, bottom in views]
    misses = [cp.norm(top[:, :3] @ x + top[:, 3]) for top, _ in views]
    worst = cp.maximum(*[miss / depth for miss, depth in zip(misses, depths, strict=True)])
    return cp.Minimize(worst), [depth >= 0.1 for depth in depths], errors(found.x[:3]).max()


def _channel(random, shape, is_complex):
    if not is_complex:
        return random.normal(size=shape)
    return (random.normal(size=shape) + 1j * random.normal(size=shape)) / math.sqrt(2)


def _covariance(random, variable):
    """A real or Hermitian matrix variable, and the function trace(H·W) of it."""
    n, is_complex = random.integers(2, 6), random.random() < 0.5
    W = variable((n, n), hermitian=True) if is_complex else variable((n, n), symmetric=True)
    real = cp.real if is_complex else cp.Expression.cast_to_const
    return W, lambda H: real(cp.trace(H @ W)), n, is_complex


def wiretap(random, variable):
    W, power_in, n, is_complex = _covariance(random, variable)
    power, one = 10 ** random.uniform(0, 4), np.eye(n)
    H, G = (np.outer(h, h.conj()) for h in _channel(random, (2, n), is_complex))
    best = scipy.linalg.eigh(one + power * H, one + power * G, eigvals_only=True)[-1]
    goal = cp.Maximize((1 + power_in(H)) / (1 + power_in(G)))
    return goal, [W >> 0, power_in(one) <= power], best


def beamformer(random, variable):
    W, power_in, n, is_complex = _covariance(random, variable)
    h, G = _channel(random, n, is_complex), _channel(random, (n, 2), is_complex)
    A, B, power = np.outer(h, h.conj()), G @ G.conj().T, random.uniform(0.5, 20)
    best = scipy.linalg.eigh(A, B + np.eye(n) / power, eigvals_only=True)[-1]
    goal = cp.Maximize(power_in(A) / (power_in(B) + 1))
    return goal, [W >> 0, power_in(np.eye(n)) <= power], best


FAMILIES = ellipsoid, sharpe, average_cost, bits_per_joule, triangulation, wiretap, beamformer


def drawn(family, seed, distance, unit):
    """The model and its best value. Its variables lie `distance` from 0, and are times `unit`."""
    random, places = np.random.default_rng(seed), np.random.default_rng([seed, 1])

    def variable(shape, **attributes):
        origin = np.round(distance * places.uniform(-1, 1, shape))
        if attributes:
            origin = np.round((origin + origin.T) / 2)
        return cp.Variable(shape, **attributes) / unit - origin

    goal, constraints, best = family(random, variable)
    return cp.Problem(goal, constraints), best
