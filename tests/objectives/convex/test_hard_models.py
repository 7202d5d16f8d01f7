"""Convex models from practice that are far from the origin, degenerate, or flat at an edge."""

import cvxpy as cp
import numpy as np
import pytest
import scipy.linalg

import fracopt

UTM = np.array([5e5, 4.4e6, 100.0])
PIXELS = {1: 0.941680127, 2: 2.300517208}  # by SLSQP, on the same scenes at the origin


def check(goal, rows, best, rel=1e-6):
    result = fracopt.solve_model(cp.Problem(goal, rows))
    assert (result.status, result.value) == ("optimal", pytest.approx(best, rel=rel, abs=0))


def triangulation(seed, origin):
    """Cameras 30 to 60 m from one point near `origin`, with a pixel of noise."""
    random = np.random.RandomState(seed)
    point, unknown, errors, rows = random.uniform(-2, 2, 3), cp.Variable(3), [], []
    lens = np.array([[2400, 0, 1500], [0, 2400, 1000], [0, 0, 1.0]])
    for _ in range(3 + seed):
        centre = np.r_[random.uniform(-15, 15, 2), -random.uniform(30, 60)]
        turn = scipy.linalg.expm(np.cross(np.eye(3), 0.1 * random.randn(3)))
        image = lens @ np.c_[turn, -turn @ centre] @ np.r_[point, 1]
        camera = lens @ np.c_[turn, -turn @ (centre + origin)]
        seen, pixel = camera[:, :3] @ unknown + camera[:, 3], image[:2] / image[2] + random.randn(2)
        errors.append(cp.norm(seen[:2] - pixel * seen[2]) / seen[2])
        rows.append(seen[2] >= 0.1)
    return unknown, cp.Minimize(cp.maximum(*errors)), rows


@pytest.mark.parametrize("seed", PIXELS)
@pytest.mark.parametrize("origin", [UTM, (1e5, 2e5, 100.0)], ids=["utm", "200 km"])
@pytest.mark.parametrize("has_a_box", [False, True])
def test_triangulation_in_map_coordinates(seed, origin, has_a_box):
    unknown, goal, rows = triangulation(seed, origin)
    if has_a_box:
        rows += [unknown - origin >= -500, unknown - origin <= 500]
    check(goal, rows, PIXELS[seed], rel=1e-5)


def complex_normal(random, *shape):
    return (random.randn(*shape) + 1j * random.randn(*shape)) / 2**0.5


@pytest.mark.parametrize(
    ("seed", "power", "is_complex"), [(7, 1e5, False), (0, 1e4, True), (1, 1e4, True)]
)
def test_a_secrecy_ratio_is_a_generalised_eigenvalue(seed, power, is_complex):
    random, one = np.random.RandomState(seed), np.eye(4)
    if is_complex:
        h, g = complex_normal(random, 4), complex_normal(random, 4)
        W, real = cp.Variable((4, 4), hermitian=True), cp.real
    else:
        h, g = random.randn(4), random.randn(4)
        W, real = cp.Variable((4, 4), symmetric=True), lambda own: own
    H, G = np.outer(h, h.conj()), np.outer(g, g.conj())
    best = scipy.linalg.eigh(one + power * H, one + power * G, eigvals_only=True)[-1]
    goal = cp.Maximize((1 + real(cp.trace(H @ W))) / (1 + real(cp.trace(G @ W))))
    check(goal, [W >> 0, real(cp.trace(W)) <= power], best)


@pytest.mark.parametrize("seed", range(3))
def test_a_relaxed_beamformer_is_a_generalised_eigenvalue(seed):
    random = np.random.RandomState(seed)
    h, G = complex_normal(random, 6), complex_normal(random, 6, 2)
    A, B, X = np.outer(h, h.conj()), G @ G.conj().T, cp.Variable((6, 6), hermitian=True)
    best = scipy.linalg.eigh(A, B + np.eye(6) / 2, eigvals_only=True)[-1]
    goal = cp.Maximize(cp.real(cp.trace(A @ X)) / (cp.real(cp.trace(B @ X)) + 1))
    check(goal, [X >> 0, cp.real(cp.trace(X)) <= 2], best)


def test_a_chiller_with_a_store():
    """Each hour's power is 21050/(285 − 4·cold) − 70 − cold, which plain CVXPY can take."""
    random = np.random.RandomState(288)
    demand = 18 + 12 * np.sin(np.arange(288) * 2 * np.pi / 24) + random.rand(288)
    price, cold = random.uniform(0.1, 0.3, 288), cp.Variable(288)
    store = cp.cumsum(cold - demand)
    rows = [cold >= 0, cold <= 45, store >= 0, store <= 60]
    convex = price @ (21050 / 285 * cp.inv_pos(1 - 4 / 285 * cold) - 70 - cold)
    best = cp.Problem(cp.Minimize(convex), rows).solve(solver="CLARABEL")
    check(cp.Minimize(price @ ((1100 + 280 * cold) / (285 - 4 * cold) - cold)), rows, best)


def test_whole_numbers_under_a_root_may_be_zero():
    x, points = cp.Variable(3, integer=True), np.indices((21, 21, 21)).reshape(3, -1).T
    costs, gains = np.array([1, 2, 7]), np.array([12, 16, 19])
    best = ((points @ costs + 20) / (points**0.5 @ gains + 5)).min()
    check(cp.Minimize((costs @ x + 20) / (gains @ cp.sqrt(x) + 5)), [x >= 0, x <= 20], best)


@pytest.mark.parametrize("dust", [1e-7, 1e-9, 1e-11, 1e-13])
@pytest.mark.parametrize("seed", range(3))
def test_dust_in_last_months_weights_changes_no_sharpe_ratio(dust, seed):
    """The right value is that of the textbook QP, in y = scale·w."""
    random, n = np.random.default_rng(seed), 40
    mean, root = random.normal(3e-4, 2e-4, n), random.normal(0, 0.004, (60, n))
    held = np.where(np.arange(n) < 12, 1 / 12, dust * random.uniform(0.5, 5, n))

    def rows(w, scale):
        return [cp.sum(w) == scale, w <= 0.1 * scale, cp.norm1(w - scale * held) <= 0.3 * scale]

    w, scale = cp.Variable(n, nonneg=True), cp.Variable(nonneg=True)
    risk = cp.Minimize(cp.sum_squares(100 * root @ w))
    by_hand = cp.Problem(risk, [1e3 * mean @ w == 1, *rows(w, scale)]).solve("CLARABEL")
    result = fracopt.solve_model(cp.Problem(cp.Maximize(mean @ w / cp.norm(root @ w)), rows(w, 1)))
    assert (result.status, result.value) == ("optimal", pytest.approx(0.1 / by_hand**0.5, rel=1e-6))
