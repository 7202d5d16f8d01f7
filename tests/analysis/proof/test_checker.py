"""Proofs written by hand. Each forgery breaks one of the checker's conditions, and no other."""

import ast
import sys
from fractions import Fraction as F
from pathlib import Path

import pytest

from fracopt import Problem, Proof, RatioConstraint, VerificationError
from fracopt._analysis.proof import checker
from fracopt._analysis.proof.record import RatioSign
from tests.support import thesis_example

BETTER, SIGN = {"better": F(1)}, {"denominator": F(1)}
POSITIVE = {-1: (SIGN,)}  # the bounds leave no point with D < 0


def optimum(value, x, *tree, **fields):
    fields = {"empty": POSITIVE, "unbeaten": {1: tree or (BETTER,)}} | fields
    return Proof(**{"status": "optimal"} | fields, value=value, x=x)


def limit(value, x, ray, *tree):
    return optimum(value, x, *tree, status="not_attained", ray=ray)


def unbounded(x, **fields):
    return Proof(status="unbounded", x=x, empty=POSITIVE, **fields)


def infeasible(*tree, **fields):
    return Proof(status="infeasible", empty={1: tree, -1: tree}, **fields)


def least_x(**data):
    return Problem([1], [0], beta=1, **data)


def with_ratio_row(d, beta, **data):
    """x / (d·x + beta) ≥ 1."""
    return least_x(constraints=RatioConstraint([1], [d], beta=beta, lb=1), **data)


def signed(sign, *tree, witness=None):
    return {"ratio_signs": (RatioSign(0, sign, tree or (SIGN,), witness),)}


HALF = {"A_ub": [[-2]], "b_ub": [-1], "bounds": (0, 3)}  # x ≥ 1/2
ROW = {"0 upper": F(1)}
FALLS = Problem([0], [1], alpha=1, beta=1)  # 1 / (x + 1)
ONE_OVER_X = {"c": [0], "d": [1], "alpha": 1, "bounds": (0, 1), "sense": "max"}
# x + 0·y ≥ 0 by the rows, but x ≤ 0 by the bounds: the denominator x is always zero.
ZERO_ROW = RatioConstraint([0, 1], [1, 0], lb=0)

TRUE = {
    "thesis": (thesis_example(), optimum(F(1, 3), [0, 2], {"better": F(3), "0 upper": F(1)})),
    "a split": (least_x(**HALF, integrality=1), optimum(1, [1], (0, 0), ROW, BETTER)),
    "a limit": (FALLS, limit(0, [0], [1])),
    "a ray": (least_x(sense="max"), unbounded([0], ray=[1])),
    "a pole": (Problem(**ONE_OVER_X), unbounded([1], pole=[0])),
    "no point": (least_x(A_ub=[[1]], b_ub=[-1]), infeasible(ROW)),
    "crossed bounds": (least_x(bounds=(1, 0)), infeasible({})),
    "a ratio row": (
        with_ratio_row(0, 2),
        optimum(2, [2], BETTER | {"0 lower": F(1)}, **signed(1)),
    ),
    "tenths, which floats do not add up": (
        Problem([1, 1, 1], [0, 0, 0], beta=1, A_eq=[[0.1] * 3], b_eq=[0.3], bounds=(1, 1)),
        optimum(3, [1, 1, 1]),
    ),
}

FORGED = {
    # Trees
    "a leaf too many": (least_x(), optimum(0, [0], BETTER, BETTER), "goes on after"),
    "a half left out": (
        least_x(**HALF, integrality=1),
        optimum(3, [3], (0, 0), ROW),
        "leaves a part",
    ),
    "no tree": (least_x(), optimum(1, [1], unbeaten={}), "leaves a part"),
    "a continuous split": (least_x(**HALF), optimum(1, [1], (0, 0), ROW, BETTER), "no integer"),
    "a split from the end": (
        least_x(**HALF, integrality=1),
        optimum(1, [1], (-1, 0), ROW, BETTER),
        "no integer",
    ),
    "a split that skips a number": (
        least_x(**HALF, integrality=1),
        optimum(2, [2], (0, F(1, 3)), ROW, (0, F(4, 3)), {}, BETTER),
        "not at a whole number",
    ),
    "a row that is not there": (least_x(), optimum(1, [1], {"0 lower": F(1)}), "not there"),
    "a row turned round": (
        least_x(A_ub=[[1]], b_ub=[5]),
        optimum(5, [5], {"better": F(1), "0 upper": F(-1)}),
        "not positive",
    ),
    "no strictness from nothing": (least_x(), optimum(1, [1], {"better": F(0)}), "not positive"),
    "a better point exists": (least_x(), optimum(1, [1]), "no contradiction"),
    "a variable has no bound": (least_x(bounds=(None, 0)), optimum(0, [0]), "no contradiction"),
    "0 ≥ 0": (least_x(A_ub=[[1]], b_ub=[0]), infeasible(ROW), "no contradiction"),
    "the limit is reached": (
        Problem([1, 0], [0, 1], beta=1),
        limit(0, [1, 0], [0, 1]),
        "no contradiction",
    ),
    "a side is not empty": (
        Problem([0], [1], alpha=1, bounds=(-1, 1)),
        optimum(1, [1], {"better": F(1)}),
        "no contradiction",
    ),
    # Statuses
    "a limit": (least_x(), Proof(status="limit", x=[0], ray=[1], empty=POSITIVE), "cannot be"),
    "a finite unbounded": (
        least_x(sense="max"),
        unbounded([0], ray=[1], value=3),
        "does not go with",
    ),
    "both signs": (
        Problem([0], [1], alpha=1, bounds=(-1, 1)),
        Proof(status="unbounded", x=[-1], pole=[0]),
        "both signs",
    ),
    "a side left open": (least_x(), Proof(status="infeasible", empty=POSITIVE), "may exist"),
    "infeasible, with a point": (least_x(bounds=(1, 0)), infeasible({}, x=[0]), "has a point"),
    # Points
    "a long point": (least_x(), optimum(0, [0, 0]), "wrong length"),
    "below a bound": (least_x(), optimum(-1, [-1]), "breaks a bound"),
    "above a bound": (least_x(bounds=(0, 1), sense="max"), optimum(2, [2]), "breaks a bound"),
    "not whole": (
        least_x(**HALF, integrality=1),
        optimum(F(1, 2), [F(1, 2)], {"better": F(2)} | ROW),
        "not whole",
    ),
    "breaks a row": (least_x(**HALF), optimum(0, [0]), "breaks row 0 upper"),
    "0/0": (Problem([1], [1], bounds=(0, 1)), optimum(0, [0]), "does not count"),
    "another value": (least_x(), optimum(-1, [0]), "another value"),
    "endless fractions": (
        Problem([0, 0], [0, 0], beta=1),
        optimum(0, [F(1, 2**150_000), F(1, 3**50_000)]),
        "no common denominator",
    ),
    # Rays and poles
    "no ray at all": (FALLS, limit(-1, [0], [0]), "does not grow"),
    "another limit": (FALLS, limit(-1, [0], [1]), "another limit"),
    "a ray through a bound": (
        least_x(bounds=(0, 5), sense="max"),
        unbounded([0], ray=[1]),
        "breaks a bound",
    ),
    "a ray through a lower bound": (least_x(bounds=(-5, 0)), unbounded([0], ray=[-1]), "a bound"),
    "a ray through a row": (
        least_x(A_ub=[[1]], b_ub=[5], sense="max"),
        unbounded([0], ray=[1]),
        "breaks row",
    ),
    "a pole across integers": (
        Problem(**ONE_OVER_X, integrality=1),
        unbounded([1], pole=[0]),
        "other integers",
    ),
    "D grows too": (
        Problem([1], [1], beta=1, sense="max"),
        unbounded([0], ray=[1]),
        "not zero at",
    ),
    "the wrong way": (least_x(), unbounded([0], ray=[1]), "does not run off"),
    # Ratio constraints
    "a ratio row left out": (with_ratio_row(0, 2), optimum(0, [0]), "has no sign"),
    "a sign of 0": (with_ratio_row(0, 2), optimum(0, [0], **signed(0)), "neither 1 nor -1"),
    "the wrong sign": (
        with_ratio_row(0, -2, bounds=(-9, 9)),
        optimum(-2, [-2], BETTER | {"0 lower": F(1)}, **signed(1)),
        "no contradiction",
    ),
    "positive against the bounds": (
        Problem(
            [0, 1], [0, 0], beta=1, bounds=[(-1, 0), (-1, 1)],
            A_ub=[[-1, 0]], b_ub=[0], constraints=ZERO_ROW,
        ),
        optimum(
            0, [0, 0], BETTER | {"1 lower": F(1)}, ratio_signs=(RatioSign(1, 1, (SIGN | ROW,)),)
        ),
        "bounds make a denominator negative",
    ),
    "negative with no witness": (
        Problem([0, 1], [0, 0], beta=1, bounds=[(0, 0), (-1, 1)], constraints=ZERO_ROW),
        optimum(-1, [0, -1], **signed(-1, witness=(F(0), F(0)))),
        "no negative denominator",
    ),
    "a sign lent by another ratio row": (
        # The rows give x ≤ y, and only the first ratio row gives x ≥ y. The optimum is −1.
        Problem(
            [0, 0, 1], [0, 0, 0], beta=1, A_ub=[[1, -1, 0]], b_ub=[0],
            bounds=[(0, 1), (0, 1), (-1, 1)],
            constraints=[
                RatioConstraint([1, -1, 0], [0, 0, 1], beta=2, lb=0),
                RatioConstraint([0, 0, 1], [1, -1, 0], lb=0),
            ],
        ),
        optimum(
            0, [0, 0, 0], BETTER | {"2 lower": F(1)},
            ratio_signs=(
                RatioSign(1, 1, (SIGN,), None), RatioSign(2, 1, (SIGN | {"1 lower": F(1)},), None)
            ),
        ),
        "has no witness",
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", TRUE)
def test_a_true_proof_passes(name):
    problem, proof = TRUE[name]
    assert proof.check(problem) is None


@pytest.mark.parametrize("name", FORGED)
def test_a_forgery_is_refused_for_its_own_fault(name):
    problem, proof, fault = FORGED[name]
    with pytest.raises(VerificationError, match=fault):
        proof.check(problem)


def test_each_condition_is_the_first_to_refuse_some_forgery(monkeypatch):
    """So that taking any one of them out of the checker fails the test above."""
    nodes = ast.walk(ast.parse(Path(checker.__file__).read_text("utf-8")))
    conditions = {n.lineno for n in nodes if getattr(getattr(n, "func", 0), "id", "") == "require"}
    refusing, require = set(), checker.require

    def noting(holds, fault):
        refusing.update([sys._getframe(1).f_lineno] * (not holds))
        require(holds, fault)

    monkeypatch.setattr(checker, "require", noting)
    for problem, proof, _ in FORGED.values():
        with pytest.raises(VerificationError):
            proof.check(problem)
    assert refusing == conditions


def test_the_checker_imports_only_the_standard_library_and_its_error():
    nodes = list(ast.walk(ast.parse(Path(checker.__file__).read_text("utf-8"))))
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    modules |= {a.name for node in nodes if isinstance(node, ast.Import) for a in node.names}
    assert modules - sys.stdlib_module_names == {"fracopt._errors"}
