"""Models that CVXPY's own arithmetic, tolerances or bookkeeping would get wrong.

`.ci/lowest` runs them on the lowest CVXPY that we admit.
"""

import inspect
import itertools
import math
import re

import cvxpy as cp
import numpy as np
import pytest
import scipy.sparse as sp
from cvxpy.atoms.atom import Atom

from fracopt import DenominatorError, UnsupportedError, solve_model, verify
from fracopt_cvxpy._affine import Columns
from fracopt_cvxpy._evaluation import Evaluation
from fracopt_cvxpy._hidden_data import HIDDEN_DATA
from fracopt_cvxpy._kinds import name_of

Max, Min = cp.Maximize, cp.Minimize
x, y, s = cp.Variable(name="x"), cp.Variable(name="y"), cp.Variable(nonneg=True, name="s")
v, w = cp.Variable(2, name="v"), cp.Variable(2, complex=True, name="w")
p, q = cp.Parameter(value=0.7), cp.Parameter(value=0.3)


def optimum(goal, *rows, **options):
    result = solve_model(cp.Problem(goal, list(rows)), **options)
    assert result.status == "optimal"
    return result.value


def near(value):
    return pytest.approx(value, rel=3e-7, abs=0)


NOTHING = {
    "decimals": lambda x: x - 0.7 * x - 0.3 * x,
    "thirds": lambda x: x / 3 + x / 6 + x / 2 - x,
    "parameters": lambda x: (1 - p - q) * x,
    "a product": lambda x: np.array([1, -0.7, -0.3]) @ cp.hstack([x, x, x]),
    "two products": lambda x: cp.sum(np.array([[0.1, 0.2], [0.7, -1]]) @ (x * np.ones(2))),
    "in stages": lambda x: 2 * (1000.1 * x - 1000 * x) - 0.2 * x,
    "constants": lambda x: 3 * (0 * x + 1000.1 - 1000) - 0.3,
    "a long sum": lambda x: cp.sum(x * np.full(1000, 0.1)) - 100 * x,
    "a large product of constants": lambda x: cp.sum(
        np.tile([0.1, 0.2, -0.3], (200, 100)) @ (x + np.ones(300))
    ),
    "dense products": lambda x: cp.sum(
        np.tile([0.1, 0.2, -0.3], (120, 10)) @ (np.ones((30, 30)) @ (x * np.ones(30)))
    ),
}


@pytest.mark.parametrize("nothing", NOTHING.values(), ids=NOTHING)
def test_terms_that_cancel_leave_nothing_in_a_denominator(nothing):
    """So b = 0 does not count."""
    a, b = cp.Variable(integer=True), cp.Variable(integer=True)
    assert optimum(Max((2 * a + b) / (b + nothing(a))), a >= 0, a <= 3, b >= 0, b <= 3) == 7


@pytest.mark.parametrize(
    ("goal", "rows"),
    [
        (Min(y), [y + NOTHING["decimals"](x) >= 1]),
        (Min(cp.abs(y + NOTHING["decimals"](x))), [y >= 1]),
        (Min(cp.exp(y + NOTHING["parameters"](x) - 1)), [y >= 1]),
        (Min(s), [cp.SOC(s, cp.hstack([y + NOTHING["decimals"](x), 0])), y >= 1]),
        (Min(cp.abs(w[0] + w[1] - 0.7 * w[0] - 0.3 * w[0])), [w[1] == 1]),
        (Min(cp.real(w[0] + w[1] - 0.7 * w[0] - 0.3 * w[0])), [w[1] == 1]),
        (Min(cp.square(x)), [(0.3 * x + y) / (3 * x) >= 0.1, x >= 1, y == 0]),
        (Min(cp.square(x)), [x >= 1, cp.Constant(0.1) + 0.1 + 0.1 == 0.3]),
        (Min(x), [x >= 1, 0 * x + 0.1 + 0.1 + 0.1 <= 0.3]),
        (Min((10.1 * x - 10 * x + y) / y - 0.1 * x / y), [y >= 1, y <= 2]),
    ],
)
def test_terms_that_cancel_leave_nothing_for_a_free_variable_to_use(goal, rows):
    assert optimum(goal, *rows) == near(1)


def test_a_large_product_of_dense_matrices_has_no_residues():
    z, cancelling = cp.Variable(60), np.tile([0.1, 0.2, -0.3], (60, 20))
    factor = np.r_[cancelling, np.full((1, 60), 0.1)]
    total = Columns([z]).affine(factor @ (np.ones((60, 60)) @ z + 1))
    assert (set(total.rows), set(total.values), total.offset.sum()) == ({60}, {6}, 6)


def test_integers_that_fill_a_row_exactly_leave_nothing_of_it():
    """A convex model is solved at each choice of integers, which would scale a residue up."""
    on = cp.Variable(2)
    row = Columns([on]).affine(0.3 - [0.1, 0.2] @ on)
    assert row.fixed(np.array([True, True]), np.ones(2)).offset == [0]


@pytest.mark.parametrize(
    ("expression", "coefficient"),
    [
        (1e-30 * x + y, 1e-30),
        (x - 0.999999999999 * x, 1e-12),
        (1e9 * x + 1e-7 * x - 1e9 * x, 1e-7),
        ((1e15 + 1) * x - 1e15 * x, 1),
        (1e9 * x + 0.1 * x - 1e9 * x, 0.1),
    ],
)
def test_a_small_coefficient_stays(expression, coefficient):
    assert Columns([x, y]).affine(expression).row(0, 2)[0] == coefficient


CHANNEL, GRAM = (
    np.array([0.9 + 1.2j, -0.8 + 0.3j]),
    np.array([[0.5, 0.3 + 1.2j], [0.3 - 1.2j, 0.1]]),
)


@pytest.mark.parametrize("given", [np.asarray, lambda h: cp.Parameter(2, complex=True, value=h)])
def test_complex_data_near_1e_5_keep_their_real_part(given):
    h, length = given(1e-5 * CHANNEL), 1e-5 * np.linalg.norm(CHANNEL)
    assert optimum(Max(cp.real(h @ w) / (1 + cp.sum_squares(w)))) == near(length / 2)
    assert optimum(Min(cp.norm(w)), h @ w == 1) == near(1 / length)


def test_a_complex_matrix_near_1e_5_keeps_its_real_part():
    assert optimum(Min(x), x * np.eye(2) >> 1e-5 * GRAM) == near(1e-5 * np.linalg.eigvalsh(GRAM)[1])
    column = sp.csr_array(1e-5 * CHANNEL[:, None])
    assert optimum(Max(y), cp.norm(column @ cp.hstack([y])) <= 1e-5) == near(2.98**-0.5)


@pytest.mark.parametrize(
    ("squares", "best"),
    [
        (cp.sum_squares(w) + 1, 5 / 2**0.5),
        (cp.quad_over_lin(w, 4), 10),
        (cp.quad_form(w, 1e-12 * np.array([[2, 1j], [-1j, 2]])), 1e6 * (26 / 3) ** 0.5),
    ],
)
def test_the_root_of_complex_squares_is_a_norm(squares, best):
    goal = Max(cp.real(np.array([3, 4j]) @ w) / cp.sqrt(squares))
    assert optimum(goal, cp.norm(w) <= 1) == near(best)


@pytest.mark.parametrize("given", [lambda S: S.astype("f4"), lambda S: cp.psd_wrap(S.round(8))])
def test_a_singular_covariance_may_have_been_rounded(given):
    random, held = np.random.default_rng(0), cp.Variable(12, nonneg=True)
    returns = random.normal(0, 0.2, (10, 12)) + random.normal(0, 0.3, (10, 1))
    risk = cp.norm((returns - returns.mean(axis=0)) @ held) / 3
    least = cp.Problem(Min(risk), [cp.sum(held) == 1]).solve(solver="CLARABEL")
    goal = Max(cp.sum(held) / cp.sqrt(cp.quad_form(held, given(np.cov(returns.T)))))
    assert optimum(goal, cp.sum(held) == 1) == pytest.approx(1 / least, rel=1e-6)


def test_a_product_that_is_nearly_a_square_is_not_taken_for_one():
    product = (1000 * x + 1000 * y) * (1000 * x + 1001 * y)
    assert solve_model(cp.Problem(Min(product))).status == "unbounded"
    with pytest.raises(UnsupportedError, match="multiplies variables"):
        solve_model(cp.Problem(Min(product), [x <= 1, y <= 1]))


@pytest.mark.parametrize(
    ("goal", "rows", "best"),
    [
        (Max(x), [x**1.0004 <= 50], 50 ** (1 / 1.0004)),
        (Min(x), [x**0.12345 >= 10], 10 ** (1 / 0.12345)),
        (Max(x), [x**math.pi <= 1e6], 1e6 ** (1 / math.pi)),
        (Min(cp.pnorm(v, 1.0004)), [v >= 1], 2 ** (1 / 1.0004)),
        (
            Max(cp.geo_mean(cp.hstack([x, s, y]), [0.12345, 0, 0.87655])),
            [x <= 2, y <= 3, s <= 1],
            2**0.12345 * 3**0.87655,
        ),
    ],
)
def test_an_exponent_is_taken_as_typed(goal, rows, best):
    assert optimum(goal, *rows) == near(best)


@pytest.mark.filterwarnings("ignore:cumsum is only implemented")
def test_affine_atoms_of_three_dimensions():
    random = np.random.default_rng(0)
    X, M = cp.Variable((2, 3, 4)), random.normal(size=(4, 2))
    X.value = random.normal(size=X.shape)
    spellings = [
        lambda lib, X: lib.sum(X, axis=1),
        lambda lib, X: lib.sum(X, axis=(0, 2), keepdims=True),
        lambda lib, X: lib.sum(X, axis=2),
        lambda lib, X: lib.cumsum(X, axis=1),
        lambda lib, X: lib.multiply(M.T[:, None], X),
        lambda lib, X: X + X[:, :1],
        lambda lib, X: X / M[:, 0],
        lambda lib, X: X @ M,
        lambda lib, X: M[:2].T @ X[:, :2],
    ]
    tried = 0
    for spelling in spellings:
        try:
            expression = spelling(cp, X)
        except (ValueError, NotImplementedError):  # this version cannot even state it
            continue
        values, tried = Columns([X]).affine(expression).at(X.value.ravel(order="F")), tried + 1
        assert values == pytest.approx(spelling(np, X.value).ravel(order="F"))
    assert tried >= 3


def test_a_batched_product_of_ratios():
    X = cp.Variable((2, 3, 2), bounds=[0, 1])
    try:
        shares = (X / (1 + cp.sum(X))) @ np.array([[1, 2], [3, 4]])
    except ValueError:
        pytest.skip("this CVXPY has no batched product")
    assert optimum(Max(shares[1, 2, 1])) == near(2)


@pytest.mark.parametrize(
    "rows", [lambda f, g: [f <= 1, g <= 1], lambda f, g: [cp.maximum(f, g) <= 1]]
)
def test_two_support_functions_are_two_atoms(rows):
    a, b = cp.Variable(2), cp.Variable(2)
    ball, box = cp.suppfunc(a, [cp.norm(a) <= 1]), cp.suppfunc(b, [cp.norm(b, "inf") <= 3])
    assert optimum(Max(cp.sum(v)), *rows(ball(v), box(v))) == near(1 / 3)


def test_two_perspectives_are_two_atoms():
    goal = Min(cp.perspective(cp.square(x), s) + cp.perspective(cp.exp(x), s))
    grid = np.linspace(1, 2, 10_001)
    best = (1 / grid + grid * np.exp(1 / grid)).min()
    assert optimum(goal, x >= 1, s >= 1, s <= 2) == near(best)


def test_a_perspective_s_scale_may_be_tiny():
    goal = Min(cp.perspective(cp.square(x), s, f_recession=0 * x))
    assert optimum(goal, s <= 1e-9, x >= 1e-9) == near(1e-9)


def test_a_perspective_of_a_variable_with_bounds_is_refused():
    bounded = cp.Variable(bounds=[1, 3], name="b")
    with pytest.raises(UnsupportedError, match="b is declared with bounds="):
        solve_model(cp.Problem(Min(cp.perspective(cp.square(bounded), s)), [s <= 2]))


def test_it_is_refused_inside_an_indicator_too():
    bounded = cp.Variable(bounds=[1, 3], name="b")
    goal = Min(y + cp.transforms.indicator([cp.perspective(cp.square(bounded), s) <= y]))
    with pytest.raises(UnsupportedError, match="b is declared with bounds="):
        solve_model(cp.Problem(goal, [s <= 2]))


@pytest.mark.parametrize(("sense", "best"), [(Min, 5 / 2), (Max, 10 / 3)])
def test_the_perspective_of_an_affine_function(sense, best):
    """It is 2·x + 3·s."""
    goal = sense(cp.perspective(2 * x + 3, s) / (1 + s))
    assert optimum(goal, x >= 1, x <= 2, s >= 1, s <= 2, x <= s) == near(best)


def test_other_atoms_that_are_affine_only_by_their_data():
    goal = Max((cp.power(y, 0) * x + cp.quad_form(v, np.zeros((2, 2)))) / (1 + x))
    assert optimum(goal, x >= 0, x <= 3) == near(3 / 4)


LOGIC = {
    "not": (lambda a, b, c: ~a, lambda a, b, c: 1 - a),
    "and": (lambda a, b, c: a & b, lambda a, b, c: a & b),
    "or": (lambda a, b, c: a | b, lambda a, b, c: a | b),
    "xor": (lambda a, b, c: cp.logic.Xor(a, b, c), lambda a, b, c: a ^ b ^ c),
    "implies": (lambda a, b, c: cp.logic.implies(a, b), lambda a, b, c: int(a <= b)),
    "iff": (lambda a, b, c: cp.logic.iff(a, b & ~c), lambda a, b, c: int(a == (b > c))),
}


@pytest.mark.skipif(not hasattr(cp, "logic"), reason="this CVXPY has no logic")
@pytest.mark.parametrize("place", ["false", "true", "numerator", "denominator"])
@pytest.mark.parametrize("name", LOGIC)
def test_logic_has_the_optimum_of_its_truth_table(name, place):
    def ratio(a, b, c, truth):
        top, bottom = 1 + 3 * a + 2 * b - c, 2 + a + b + c
        if place == "numerator":
            return (top - 2 * truth) / bottom
        return top / (bottom - 1.5 * truth) if place == "denominator" else top / bottom

    in_cvxpy, in_python = LOGIC[name]
    allowed = {"false": [0], "true": [1]}.get(place, [0, 1])
    points = [own for own in itertools.product((0, 1), repeat=3) if in_python(*own) in allowed]
    flags = [cp.Variable(boolean=True) for _ in range(3)]
    truth = in_cvxpy(*flags)
    rows = [truth == allowed[0]] if len(allowed) == 1 else []
    best = max(ratio(*own, in_python(*own)) for own in points)
    assert optimum(Max(ratio(*flags, truth)), *rows) == near(best)


def renamed(node):
    """As a later CVXPY might have it."""
    node.__class__ = type("Renamed", (type(node),), {"__module__": type(node).__module__})
    return node


@pytest.mark.parametrize(
    "row",
    [
        lambda: renamed(cp.abs(x)) <= 1,
        lambda: renamed(-x) <= 1,
        lambda: renamed(x <= 1),
        lambda: renamed(cp.SOC(x, v)),
        lambda: cp.SOC(renamed(-x), v),
        lambda: renamed(cp.perspective(cp.square(x), s)) <= 1,
        lambda: cp.perspective(renamed(cp.square(x)), s) <= 1,
        lambda: cp.transforms.indicator([renamed(cp.abs(x)) <= 1]) <= 1,
    ],
)
def test_a_class_that_we_do_not_know_is_refused(row):
    with pytest.raises(UnsupportedError, match="Renamed, a class that fracopt does not know"):
        solve_model(cp.Problem(Min(cp.square(x)), [row()]))


def test_a_subclass_of_a_variable_or_a_parameter_is_read():
    own, cap = renamed(cp.Variable(nonneg=True)), renamed(cp.Parameter(value=3))
    assert optimum(Max(own / (1 + own)), own <= cap) == near(3 / 4)


def test_no_other_atom_keeps_data_to_itself():
    """If a new CVXPY fails this, two different atoms of that kind may pass for one."""

    def kinds(base):
        return {base}.union(*map(kinds, base.__subclasses__()))

    # These follow from the rest of their data, or are refused as not convex.
    harmless = {"AddExpression", "SymbolicQuadForm", "dist_ratio"}
    hiding = set()
    for kind in kinds(Atom):
        if "__init__" in vars(kind) and kind.get_data is Atom.get_data:
            stored = re.findall(r"self\.(\w+) = (\w+)", inspect.getsource(kind.__init__))
            if any(value in inspect.signature(kind).parameters for _, value in stored):
                hiding.add(name_of(kind))
                assert HIDDEN_DATA.get(name_of(kind), stored[0][0]) in dict(stored)
    assert hiding - harmless <= set(HIDDEN_DATA)


@pytest.mark.parametrize(
    ("sign", "row", "best"),
    [
        ("positive", cp.square(4 - x) / x <= 1, (9 - 17**0.5) / 2),
        ("negative", cp.square(4 + x) / x >= -1, (9 - 17**0.5) / 2),
        ("positive", 1 / cp.log(x + 0.5) <= 1, math.e - 0.5),
        ("negative", (x - 3) / cp.square(x - 9) >= 0, 3),  # it has its own sign
    ],
)
def test_denominator_sign_reaches_a_ratio_in_a_constraint(sign, row, best):
    assert optimum(Min(cp.abs(x)), row, denominator_sign=sign) == near(best)


def test_without_it_such_a_constraint_is_refused():
    with pytest.raises(DenominatorError, match=r"constraints\[0\]"):
        solve_model(cp.Problem(Min(cp.abs(x)), [cp.square(4 - x) / x <= 1]))


def test_a_rayleigh_quotient_over_a_box_is_refused():
    random, z = np.random.default_rng(0), cp.Variable(4)
    A, B = (M @ M.T for M in random.normal(size=(2, 4, 4)))
    goal = Min(cp.quad_form(z, A) / cp.quad_form(z, B + np.eye(4)))
    with pytest.raises(UnsupportedError, match="not a convex problem"):
        solve_model(cp.Problem(goal, [z >= 1, z <= 2]))


def test_every_affine_atom_has_the_value_that_cvxpy_gives_it():
    random = np.random.default_rng(0)
    X, T, M = cp.Variable((3, 3)), cp.Variable((2, 3, 3)), random.normal(size=(2, 3))
    X.value, T.value = random.normal(size=X.shape), random.normal(size=T.shape)
    point = np.r_[X.value.ravel(order="F"), T.value.ravel(order="F")]
    expressions = [
        cp.kron(M, X),
        cp.kron(X, M),
        cp.convolve(M[0], X[0]),
        cp.diag(X, 1),
        cp.diag(X[0], -1),
        cp.upper_tri(X),
        cp.vec_to_upper_tri(X[0]),
        cp.cumsum(X, axis=1),
        cp.diff(X, axis=1),
        cp.outer(X[0], M[:, 0]),
        cp.trace(M @ X @ M.T),
        cp.psd_wrap(X),
        cp.partial_trace(cp.kron(M[:, :2], X), (2, 3), 1),
        sp.csr_array(M) @ X,
        X @ sp.csr_array(M.T),
        cp.multiply(sp.csr_array(M), X[:2]),
        cp.mean(X, axis=0, keepdims=True),
        T[1].T + T[:, 0, :].T @ M,
    ]
    for expression in expressions:
        value = expression.value
        expected = np.ravel(value.toarray() if sp.issparse(value) else value, order="F")
        assert Columns([X, T]).affine(expression).at(point) == pytest.approx(expected)


def verified_optimum(goal, *rows):
    model = cp.Problem(goal, list(rows))
    result = solve_model(model)
    assert verify(model, result).status == "optimal"
    return result.value


def flaw(rows, values):
    """What `verify` finds wrong with the point that gives these variables these values."""
    variables, point = zip(*values, strict=True)
    return Evaluation(None, rows, list(variables), values=list).flaw(map(np.array, point))


@pytest.mark.parametrize("is_in_a_row", [False, True])
def test_upper_tri_is_a_column_inside_a_convex_atom(is_in_a_row):
    X = cp.Variable((3, 3), bounds=[0, 4])
    miss = cp.sum_squares(cp.upper_tri(X) - np.array([[1.0], [2.0], [5.0]]))  # at least 1
    top, rows = (y, [miss <= y]) if is_in_a_row else (miss, [])
    assert verified_optimum(Min((top + 1) / (1 + X[0, 0])), *rows) == near(2 / 5)


@pytest.mark.skipif(
    "axis" not in inspect.signature(cp.sum_squares).parameters, reason="this CVXPY has no axis"
)
@pytest.mark.parametrize("keepdims", [False, True])
@pytest.mark.parametrize("axis", [0, 1])
def test_roots_of_sums_of_squares_along_an_axis(axis, keepdims):
    least, X = np.array([[1.0, 2, 3], [4, 5, 7]]), cp.Variable((2, 3))
    roots = cp.sqrt(2 * cp.sum_squares(X, axis=axis, keepdims=keepdims) + 1)
    weights = np.arange(1, roots.size + 1)
    best = weights @ np.sqrt(2 * (least**2).sum(axis=axis) + 1) / 3
    goal = Min(weights @ cp.vec(roots, order="F") / y)
    assert optimum(goal, least <= X, y >= 1, y <= 3) == near(best)


@pytest.mark.parametrize(
    ("attribute", "outside"),
    [("symmetric", [[1, 1], [0, 1]]), ("PSD", [[1, 2], [2, 1]]), ("diag", [[1, 1], [1, 1]])],
)
def test_verify_holds_a_variable_to_both_of_its_attributes(attribute, outside):
    try:
        X = cp.Variable((2, 2), nonneg=True, name="X", **{attribute: True})
    except ValueError:
        pytest.skip("this CVXPY allows one attribute")
    assert verified_optimum(Max(cp.trace(X) / (1 + X[0, 0])), X <= 2) == near(2)
    assert flaw([], [(X, outside)]) == "X is outside its domain"
    assert flaw([], [(X, [[1, -0.5], [-0.5, 1]])]) == "X is outside its domain"


@pytest.mark.parametrize(
    ("attributes", "inside", "outside"),
    [
        ({"hermitian": True}, [[1, 1j], [-1j, 1]], [[1, 1j], [1j, 1]]),
        ({"imag": True}, [[1j, 0], [0, 2j]], [[1, 0], [0, 2j]]),
        ({"NSD": True}, [[-1, 1], [1, -1]], [[-1, 2], [2, -1]]),
        ({"boolean": True}, [[1, 0], [0, 1]], [[2, 0], [0, 1]]),
        ({"integer": True}, [[2, 0], [0, 1]], [[0.5, 0], [0, 1]]),
        ({"bounds": [1, 2]}, [[2, 1], [1, 1]], [[3, 1], [1, 1]]),
        ({"sparsity": ([0, 1], [1, 1])}, [[0, 1], [0, 1]], [[1, 1], [0, 1]]),
    ],
)
def test_verify_knows_each_attribute(attributes, inside, outside):
    X = cp.Variable((2, 2), name="X", **attributes)
    assert flaw([], [(X, inside)]) is None
    assert flaw([], [(X, outside)]) == "X is outside its domain"


def matrix(*diagonal):
    turn = np.array([[0.6, 0.8], [-0.8, 0.6]])
    return cp.symmetric_wrap(cp.Constant(turn @ np.diag(diagonal) @ turn.T))


@pytest.mark.parametrize(
    ("cone", "edge"),
    [
        (lambda t: cp.ExpCone(1 + 0 * t, 2 + 0 * t, t), 2 * math.exp(0.5)),
        (lambda t: cp.PowCone3D(t, 16 + 0 * t, -4 + 0 * t, 0.75), 2 ** (4 / 3)),
        (lambda t: cp.PowConeND(cp.hstack([t, 2, 4]), 2 + 0 * t, np.ones(3) / 3), 1),
        (lambda t: cp.RelEntrConeQuad(2 + 0 * t, 1 + 0 * t, t, 3, 3), 2 * math.log(2)),
        (lambda t: cp.RelEntrConeQuad(2 + 0 * t, 1 + 0 * t, t, 1, 0), 4 / 3),
        (
            lambda t: cp.OpRelEntrConeQuad(
                matrix(2, 1), matrix(1, 3), cp.symmetric_wrap(t * np.eye(2)), 3, 3
            ),
            2 * math.log(2),
        ),
    ],
    ids=["exp", "power", "general power", "entropy", "coarse entropy", "operator entropy"],
)
def test_verify_finds_the_edge_of_each_cone(cone, edge):
    assert flaw([cone(x)], [(x, edge)]) is None
    assert flaw([cone(x)], [(x, edge - 1e-4)]).startswith("it breaks")


def test_verify_takes_an_optimum_in_a_relative_entropy_cone():
    a, b, c = (cp.Variable(bounds=[low, 3]) for low in (0.3, 0, 0))
    rows = a <= 2, cp.RelEntrConeQuad(a, b, c, 3, 3)
    assert verified_optimum(Min((b + c + 1) / (1 + a)), *rows) == near(1)
