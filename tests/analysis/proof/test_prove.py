import math
import pickle
from fractions import Fraction as F

import attrs
import numpy as np
import pytest

import fracopt
from fracopt import Problem, RatioConstraint, prove, solve
from fracopt.testing._cases import CASES
from tests.support import (
    GENERAL_BACKENDS,
    Tampered,
    market_split,
    small_knapsack,
    thesis_example,
)
from tests.test_reference import rows


@pytest.mark.parametrize("backend", GENERAL_BACKENDS)
def test_each_known_answer(backend):
    for name, (problem, expected) in CASES.items():
        if expected.status is None:
            with pytest.raises(fracopt.DenominatorError):
                prove(problem, backend=backend)
            continue
        proof = prove(problem, backend=backend)
        value = expected.value if math.isfinite(expected.value) else None
        assert (name, proof.status, proof.value) == (name, expected.status, value)


def test_the_numbers_are_fractions_of_the_decimals_as_typed():
    problem = Problem([0.1], [0.7], alpha=0.2, beta=0.1, A_ub=[[0.3]], b_ub=[0.1])
    proof = prove(problem)
    assert (proof.value, proof.x, proof.ray) == (F(7, 10), (F(1, 3),), None)
    assert pickle.loads(pickle.dumps(proof)) == proof
    assert repr(proof) == "<Proof: optimal at 7/10, 2 leaves>"


# Floating point cannot settle these three.
BEYOND_TOLERANCES = {
    "equations that magnify a row's error": (
        Problem(
            [0, 1], [0, 0], beta=1, A_eq=[[1, 1], [1, 1.000000000001]], b_eq=[2, 2.000000000001]
        ),
        ("optimal", 1),
    ),
    "a tiny cost on a long range": (
        Problem(
            [1, -1.0000000000001], [0, 0], beta=1, A_ub=[[-1, 1]], b_ub=[0], bounds=(0, 3e13)
        ),
        ("optimal", -3),
    ),
    "a limit that a far point beats by a hair": (
        Problem(
            [1, 0.99999999999], [1, 1], alpha=2, beta=1, A_ub=[[0, 1]], b_ub=[1e15]
        ),
        ("optimal", (F(99999999999, 10**11) * 10**15 + 2) / (10**15 + 1)),
    ),
    "a row that no point meets, by a hair": (
        Problem([1], [0], beta=1, A_ub=[[1], [-1]], b_ub=[1, -1.0000000000001]),
        ("infeasible", None),
    ),
}  # fmt: skip


@pytest.mark.parametrize("backend", GENERAL_BACKENDS)
@pytest.mark.parametrize("name", BEYOND_TOLERANCES)
def test_a_basis_that_is_not_exactly_optimal_is_repaired(name, backend):
    problem, expected = BEYOND_TOLERANCES[name]
    proof = prove(problem, backend=backend)
    assert (proof.status, proof.value) == expected


@pytest.mark.parametrize(
    "changes",
    [
        {"x": np.array([2.0, 4.0]), "value": 11 / 19, "bound": 11 / 19},
        {"x": np.array([0.0, 9.0]), "value": 10 / 37},
        {"x": np.array([math.nan, 1.0])},
        {"x": None, "status": "infeasible", "duals": None},
        {"duals": np.array([5.0, -1.0, 2.0])},
    ],
)
def test_a_wrong_result_still_gives_the_right_proof(changes):
    wrong = attrs.evolve(solve(thesis_example()), **changes)
    proof = prove(thesis_example(), wrong)
    assert (proof.status, proof.value, proof.x) == ("optimal", F(1, 3), (0, 2))


def test_a_lying_solver_still_gives_the_right_proof():
    liar = Tampered(lambda *_: fracopt.Answer.infeasible())
    assert prove(small_knapsack(), backend=liar).value == F(21, 8)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_ratio_constraint_with_a_denominator_of_either_sign(sign):
    """y / (x + 1) ≤ 1 cuts (0, 2) off. Of the corners that are left, (0, 1) is the best."""
    share = RatioConstraint([0, sign], [sign, 0], beta=sign, ub=1)
    proof = prove(thesis_example(constraints=share))
    assert (proof.value, proof.x, proof.ratio_signs[0].sign) == (F(2, 5), (0, 1), sign)


def test_sixty_binaries_against_a_dynamic_programme():
    rng = np.random.default_rng(0)
    c, d, w = rng.integers(1, 100, (3, 60))
    problem = Problem(
        c, d, beta=2000, A_ub=[w], b_ub=[600], bounds=(0, 1), integrality=1, sense="max"
    )
    proof = prove(problem)
    top, bottom = proof.value.as_integer_ratio()
    best = np.zeros(601, dtype=int)
    for gain, weight in zip(bottom * c - top * d, w, strict=True):
        best[weight:] = np.maximum(best[weight:], best[:-weight] + gain)
    assert best[-1] == top * 2000
    assert proof.leaves > 2


def test_a_time_limit_is_an_error_and_no_half_proof():
    with pytest.raises(fracopt.VerificationError, match=r"No proof was found.*time"):
        prove(market_split(), time_limit=0.3)


def test_ctrl_c_is_an_error_and_no_half_proof():
    def interrupt(*_):
        raise KeyboardInterrupt

    problem = small_knapsack()
    with pytest.raises(fracopt.Interrupted, match="No proof"):
        prove(problem, solve(problem), backend=Tampered(interrupt))


def test_progress_goes_to_standard_error(capsys):
    prove(small_knapsack(), progress=True)
    out, err = capsys.readouterr()
    assert (out, bool(err)) == ("", True)


def test_other_kinds_are_refused_by_name():
    with pytest.raises(fracopt.UnsupportedError, match="not a SumProblem"):
        prove(fracopt.SumProblem([[1]], [[1]], beta=1))
    with pytest.raises(fracopt.ProblemError, match=r"must be a fracopt\.Result"):
        prove(thesis_example(), [0, 2])
    with pytest.raises(fracopt.ProblemError, match="against a Problem"):
        prove(thesis_example()).check("plan.lp")


def test_every_netlib_ratio(reference):
    for row in rows(reference.folder / "answers.csv"):
        if row["family"] == "netlib":
            model = reference.models.ratio_model(
                "netlib", row["name"], int(row["seed"]), float(row["beta"])
            )
            proof = prove(reference.models.to_problem(model), time_limit=120)
            expected = row["name"], row["status"], pytest.approx(float(row["value"]), rel=1e-6)
            assert (row["name"], proof.status, float(proof.value)) == expected


def test_a_problem_with_no_number_to_scale_by_but_a_loose_bound():
    assert prove(Problem([0], [0], beta=0.8, bounds=(0, 1e8))).value == 0
