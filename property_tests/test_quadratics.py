"""Ratios of quadratics against eigenvalues, closed forms and grids.

Each family makes a model from a random generator, with its right status and value.
"""

import numpy as np
import pytest
import scipy.linalg
import scipy.optimize
from hypothesis import example, given
from hypothesis import strategies as st

import fracopt

cp = pytest.importorskip("cvxpy")

STRATEGIES = ["auto", "newton", "bisection", "modified-bisection", "modified-weighted-sum"]


def model_of(way, objective, rows=()):
    return cp.Problem((cp.Minimize if way > 0 else cp.Maximize)(objective), list(rows))


def normal(random, is_complex, *shape):
    real = random.normal(size=shape)
    return real + 1j * random.normal(size=shape) if is_complex else real


def rotation(random, n):
    return np.linalg.qr(random.normal(size=(n, n)))[0]


def form(x, M):
    return cp.quad_form(x, (M + M.conj().T) / 2)


def rayleigh(random):
    n, is_complex, way = random.choice([3, 5, 30]), random.random() < 0.4, random.choice([1, -1])
    P, Q = normal(random, is_complex, 2, n, n)
    A = (P + P.conj().T) * 10.0 ** random.integers(-6, 7)
    B = (Q @ Q.conj().T + np.eye(n)) * 10.0 ** random.integers(-6, 7)
    C, x = normal(random, is_complex, random.integers(2), n), cp.Variable(n, complex=is_complex)
    rows = [[], [cp.sum_squares(x) == 4], [cp.norm(x) <= 1e3], [cp.norm(x) >= 2]]
    rows = rows[random.integers(4)] + ([C @ x == 0] if len(C) else [])
    Z = scipy.linalg.null_space(C) if len(C) else np.eye(n)
    values = scipy.linalg.eigh(Z.conj().T @ A @ Z, Z.conj().T @ B @ Z, eigvals_only=True)
    return model_of(way, form(x, A) / form(x, B), rows), "optimal", values[0 if way > 0 else -1]


def singular_denominator(random):
    """D ignores the last k coordinates. On those N is zero, positive, negative or only sloped."""
    n, k, case = random.choice([4, 6, 30]), random.integers(1, 3), random.integers(4)
    P, Q = random.normal(size=(n, n)), random.normal(size=(n - k, n - k))
    A, B = P + P.T, scipy.linalg.block_diag(Q @ Q.T + np.eye(n - k), np.zeros((k, k)))
    A[-k:, -k:] = [0, 1, -1, 0][case] * np.diag(random.uniform(1, 2, k))
    if case == 0:
        A[-k:], A[:, -k:] = 0, 0
    reduced = A[:-k, :-k] - A[:-k, -k:] @ np.linalg.pinv(A[-k:, -k:]) @ A[-k:, :-k]
    right = scipy.linalg.eigh(reduced, B[:-k, :-k], eigvals_only=True)[0] if case < 2 else -np.inf
    x, U, way = cp.Variable(n), rotation(random, n), random.choice([1, -1])
    rows = [[], [cp.sum_squares(x) == 1], [cp.norm(x) <= 2]][random.integers(3)]
    ratio = form(x, way * U @ A @ U.T) / form(x, U @ B @ U.T)
    return model_of(way, ratio, rows), "optimal" if case < 2 else "unbounded", way * right


def hard_case(random):
    """The slope has no part, or almost none, along the lowest eigenvector of the numerator."""
    n = random.choice([2, 4, 30])
    values, slope = np.sort(random.uniform(-1, 3, n)), np.r_[0, random.normal(size=n - 1)]
    values[0] = min(values[0], 0) - random.uniform(0.5, 2)
    rest = -slope[1:] / (values[1:] - values[0])
    radius = np.linalg.norm(rest) * random.choice([1.001, 1.5, 10])
    least = values[0] * radius**2 + slope[1:] @ rest
    slope[0] = random.choice([0, 1e-13, 1e-10])
    x, U = cp.Variable(n), rotation(random, n)
    top = form(x, U * values @ U.T) + 2 * (U @ slope) @ x
    if random.random() < 0.5:
        return model_of(1, top, [cp.norm(x) <= radius]), "optimal", least
    ratio, rows = top / (1 + cp.sum_squares(x)), [cp.sum_squares(x) == radius**2]
    return model_of(1, ratio, rows), "optimal", least / (1 + radius**2)


def least_on_a_circle(f):
    angles = np.linspace(0, 2 * np.pi, 4001)
    values = f(angles)
    dips = angles[(values <= np.roll(values, 1)) & (values <= np.roll(values, -1))]
    search = {"method": "bounded", "options": {"xatol": 1e-12}}
    return min(
        scipy.optimize.minimize_scalar(f, bounds=(a - 2e-3, a + 2e-3), **search).fun for a in dips
    )


def on_an_ellipse(random):
    """Or within it, or outside it; in a plane that equations cut out, perhaps far away."""
    P, Q, way = random.normal(size=(3, 3)), random.normal(size=(3, 3)), random.choice([1, -1])
    A, B, case = P + P.T, Q @ Q.T + 0.1 * np.eye(3), random.integers(3)

    def ratio_at(angles):
        z = np.array([np.cos(angles), np.sin(angles), np.ones_like(angles)])
        return (z * (A @ z)).sum(axis=0) / (z * (B @ z)).sum(axis=0)

    right, (values, vectors) = least_on_a_circle(ratio_at), scipy.linalg.eigh(A, B)
    is_inside = np.linalg.norm(vectors[:2, 0]) < abs(vectors[2, 0])
    if case == (1 if is_inside else 2):
        right = values[0]
    n = random.choice([2, 4])
    x, centre = cp.Variable(n), random.normal(size=n) * random.choice([0, 1, 1e4])
    M = rotation(random, n) * random.uniform(0.3, 3, n) * 10.0 ** random.integers(-2, 3)
    u = M @ (x - centre)
    z, length = cp.hstack([u[:2], np.ones(1)]), cp.sum_squares(u[:2])
    rows = [[length == 1, length <= 1, length >= 1][case], *([u[2:] == 0] if n > 2 else [])]
    return model_of(way, form(z, way * A) / form(z, B), rows), "optimal", way * right


def on_a_hyperbola(random):
    """x² − y² = 1 is (1, sin a)/cos a, so its grid takes in the points at infinity too."""
    P, Q = random.normal(size=(2, 3, 3))
    A, B = P + P.T, Q @ Q.T + 0.1 * np.eye(3)

    def ratio_at(angles):
        z = np.array([np.ones_like(angles), np.sin(angles), np.cos(angles)])
        return (z * (A @ z)).sum(axis=0) / (z * (B @ z)).sum(axis=0)

    x = cp.Variable(2)
    z, rows = cp.hstack([x, np.ones(1)]), [x[0] ** 2 - x[1] ** 2 == 1]
    return model_of(1, form(z, A) / form(z, B), rows), "optimal", least_on_a_circle(ratio_at)


def total_least_squares(random):
    """It has no optimum if b is long and at right angles to the columns of A."""
    n, is_attained = random.choice([1, 3, 30]), random.random() < 0.6
    A, x = random.normal(size=(2 * n + 2, n)), cp.Variable(n)
    b = A @ random.normal(size=n) + random.choice([1, 1e-2, 1e-5]) * random.normal(size=len(A))
    if not is_attained:
        b = 30 * scipy.linalg.null_space(A.T)[:, 0]
    model = model_of(1, cp.sum_squares(A @ x - b) / (1 + cp.sum_squares(x)))
    right = scipy.linalg.svdvals(np.c_[A, b])[-1] ** 2
    return model, "optimal" if is_attained else "not_attained", right


def beamformer(random):
    n, power = random.choice([3, 6, 16]), 10.0 ** random.integers(-2, 4)
    gain = 10.0 ** random.integers(-6, 1)
    h, G = gain * normal(random, True, n), gain * normal(random, True, n, 2)
    w, noise = cp.Variable(n, complex=True), gain**2 * random.choice([1, 1e-2])
    sinr = cp.abs(h.conj() @ w) ** 2 / (cp.sum_squares(G.conj().T @ w) + noise)
    right = (h.conj() @ np.linalg.solve(G @ G.conj().T + noise / power * np.eye(n), h)).real
    rows = [cp.sum_squares(w) <= power]
    if random.random() < 0.3:
        return model_of(-1, cp.log(1 + sinr) / np.log(2), rows), "optimal", np.log2(1 + right)
    return model_of(-1, sinr, rows), "optimal", right


FAMILIES = [
    rayleigh,
    singular_denominator,
    hard_case,
    on_an_ellipse,
    on_a_hyperbola,
    total_least_squares,
    beamformer,
]


def check(family, seed):
    random = np.random.default_rng(seed)
    model, status, right = family(random)
    result = fracopt.solve_model(model, strategy=str(random.choice(STRATEGIES)))
    assert (result.status, result.value) == (status, pytest.approx(right, rel=2e-7, abs=0))
    if status == "optimal":
        assert model.objective.value == pytest.approx(result.value, rel=1e-7, abs=0)
        for row in model.constraints:
            assert np.max(row.violation()) <= 1e-7 * (1 + np.max(np.abs(row.args[0].value)))


@given(st.sampled_from(FAMILIES), st.integers(0, 2**32))
def test_a_generated_model_has_its_known_answer(family, seed):
    check(family, seed)


def small_whole_model(seed, is_moved):
    """Sparse whole matrices make every degenerate case: crossing lines, 0/0, poles at infinity."""
    random = np.random.default_rng(seed)
    A, G, L = random.integers(-2, 3, (3, 3, 3)) * (random.random((3, 3, 3)) < 0.5) * 1.0
    L, case, x, rows = L[: random.integers(1, 4)], random.integers(3), cp.Variable(2), []
    if not (A + A.T)[:2].any() or not L[:, :2].any():  # a constant is for the convex route
        A[0, 1], L[0, 0] = 1 - A[1, 0], 1
    if is_moved:
        M = rotation(random, 3) * random.uniform(0.5, 2, 3) * 10.0 ** random.integers(-2, 3)
        u = M @ (cp.Variable(3) - random.normal(size=3) * random.choice([0, 1, 100]))
        x, rows = u[:2], [u[2] == 0]
    z = cp.hstack([x, np.ones(1)])
    rows += [[], [form(z, G) <= 0], [form(z, G) == 0]][case]
    return model_of(1, form(z, A) / cp.sum_squares(L @ z), rows)


def check_both_frames(seed):
    plain, moved = (fracopt.solve_model(small_whole_model(seed, own)) for own in (False, True))
    if "limit" not in (plain.status, moved.status):
        assert moved.value == pytest.approx(plain.value, rel=1e-6, abs=1e-9, nan_ok=True)
    for one, other in (plain, moved), (moved, plain):
        assert not one.value < other.bound - 1e-6 * (1 + abs(np.nan_to_num(other.bound)))
    return plain.status, moved.status


@given(st.integers(0, 2**32))
@example(799)
@example(3231)
@example(8641)
@example(9186)
@example(13497)
@example(15348)
@example(15628)
def test_a_change_of_coordinates_leaves_the_answer(seed):
    check_both_frames(seed)
