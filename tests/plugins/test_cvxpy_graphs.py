"""The atoms that fracopt states without CVXPY's compiler have the optima that CVXPY finds."""

import cvxpy as cp
import numpy as np
import pytest

from fracopt import solve_model

ROW, COLUMN = np.array([[0.3, -0.2, 0.6]]), np.array([[0.4], [-0.5]])
CONVEX = {
    "abs": lambda X: cp.abs(X - ROW),
    "max": lambda X: cp.max(X),
    "max down": lambda X: cp.max(X, axis=0),
    "max across": lambda X: cp.max(X, axis=1, keepdims=True),
    "min down": lambda X: -cp.min(X, axis=0, keepdims=True),
    "min across": lambda X: -cp.min(X, axis=1),
    "maximum of three": lambda X: cp.maximum(X, -2 * X[::-1], 0.1),
    "maximum with a scalar": lambda X: cp.maximum(X[0, 1], X),
    "maximum with a row": lambda X: cp.maximum(X, ROW),
    "minimum with a column": lambda X: -cp.minimum(COLUMN, X),
    "pos": lambda X: cp.pos(X.T),
    "neg": lambda X: cp.neg(X),
    "norm_inf": lambda X: cp.norm_inf(X),
    "norm_inf down": lambda X: cp.norm(X, "inf", axis=0),
    "norm_inf across": lambda X: cp.norm(X, "inf", axis=1),
    "norm1": lambda X: cp.norm1(X),
    "norm1 down": lambda X: cp.norm(X, 1, axis=0),
    "norm1 across": lambda X: cp.norm1(X, axis=1, keepdims=True),
    "matrix norm 1": lambda X: cp.norm(X, 1),
    "matrix norm inf": lambda X: cp.norm(X, "inf"),
    "sum_largest": lambda X: cp.sum_largest(X, 2),
    "sum_largest of all": lambda X: cp.sum_largest(X, 6),
    "sum_largest of 2.5": lambda X: cp.sum_largest(X, 2.5),
    "sum_largest of 0.4": lambda X: cp.sum_largest(X[0], 0.4),
    "sum_smallest": lambda X: -cp.sum_smallest(X, 3),
    "cvar": lambda X: cp.cvar(cp.vec(X, order="C"), 0.7),
    "norm": lambda X: cp.norm(X, "fro"),
    "norm down": lambda X: cp.norm(X - ROW, 2, axis=0),
    "norm across": lambda X: cp.norm(X, 2, axis=1),
    "norm with a constant": lambda X: cp.norm(cp.hstack([X[0], 0, 1])),
    "square": lambda X: cp.square(X - COLUMN),
    "sum_squares": lambda X: cp.sum_squares(X + 1),
    "quad_over_lin": lambda X: cp.quad_over_lin(X, 3),
    "sqrt": lambda X: -cp.sqrt(X + 2),
    "sqrt of sums": lambda X: -cp.sqrt(cp.hstack([X[0, 0] + 1, X[0, 1] + X[1, 1] + 3, 4])),
    "inv_pos": lambda X: cp.inv_pos(X + 2),
    "max of abs": lambda X: cp.max(cp.abs(X) + ROW, axis=0),
    "norm of pos": lambda X: cp.norm(cp.pos(X), 2, axis=1),
    "square of pos": lambda X: cp.square(cp.pos(X)),
    "inv_pos of a root": lambda X: cp.inv_pos(cp.sqrt(X + 2)),
    "root of min": lambda X: -cp.sqrt(cp.min(X, axis=1) + 2),
    "largest squares": lambda X: cp.sum_largest(cp.square(X), 1.5),
    "max of exp": lambda X: cp.max(cp.exp(X), axis=1),
    "exp of max": lambda X: cp.exp(cp.max(X, axis=0)),
    "one atom twice": lambda X: cp.maximum(cp.abs(X), 2 * cp.abs(X) - 0.5) + cp.abs(X),
}


@pytest.mark.parametrize("place", ["numerator", "row"])
@pytest.mark.parametrize("atom", CONVEX.values(), ids=CONVEX)
def test_an_atom(atom, place):
    """The ratio is least where the least of N − ratio·D is zero."""
    random, X = np.random.default_rng(0), cp.Variable((2, 3))
    X.value, term = random.uniform(-0.8, 0.8, X.shape), atom(X)
    pull, slope = (cp.sum(cp.multiply(random.normal(size=X.shape), X)) for _ in range(2))
    top, bottom, rows = pull + 9, slope + 9, [X >= -1, X <= 1]
    if place == "row":
        rows.append(term <= np.reshape(term.value, term.shape) + 0.1)
    else:
        top += cp.sum(cp.multiply(random.uniform(0.5, 2, term.shape), term))
    result = solve_model(cp.Problem(cp.Minimize(top / bottom), rows))
    assert (result.status, result.value) == ("optimal", pytest.approx((top / bottom).value))
    assert max(np.max(row.violation()) for row in rows) <= 1e-7
    least = cp.Problem(cp.Minimize(top - result.value * bottom), rows).solve(solver="CLARABEL")
    assert least == pytest.approx(0, abs=5e-6)
