"""A problem has one provable optimum, and a false proof is refused quickly."""

import contextlib
import itertools
import json
import random
import time
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fracopt


def leaf(*names):
    return [{"multipliers": dict.fromkeys(names, "1")}]


@given(st.integers(1, 9), st.integers(1, 9), st.integers(1, 9), st.booleans(), st.booleans())
def test_the_order_of_the_signs_proves_no_second_optimum(depth, height, side, is_whole, is_swapped):
    """x − y is never positive, and is 0 once the other ratio constraint holds.

    If x − y is taken as positive, z ≥ 0 follows. If it is taken as negative, z ≤ 0 does.
    """
    ratios = [
        fracopt.RatioConstraint([1, -1, 0], [0, 0, 1], beta=depth + 1, lb=0),
        fracopt.RatioConstraint([0, 0, 1], [1, -1, 0], lb=0),
    ]
    plain, open_ = (2, 1) if is_swapped else (1, 2)
    problem = fracopt.Problem(
        [0, 0, 1],
        [0, 0, 0],
        beta=1,
        A_ub=[[1, -1, 0]],
        b_ub=[0],
        constraints=ratios[::-1] if is_swapped else ratios,
        bounds=[(0, side), (0, side), (-depth, height)],
        integrality=is_whole,
    )
    known = {"row": plain, "sign": 1, "tree": leaf("denominator"), "witness": None}
    positive = {**known, "row": open_, "tree": leaf("denominator", f"{plain} lower")}
    negative = {
        "row": open_,
        "sign": -1,
        "tree": leaf("denominator", "0 upper"),
        "witness": ["0", "1", "0"],
    }
    claims = [(0, positive, leaf("better", f"{open_} lower")), (-depth, negative, leaf("better"))]
    proven = {fracopt.prove(problem).value}
    for value, sign, unbeaten in claims:
        for signs in ([known, sign], [sign, known]):
            proof = {
                "format": "fracopt proof",
                "version": 1,
                "status": "optimal",
                "value": str(value),
                "x": ["0", "0", str(value)],
                "ray": None,
                "pole": None,
                "ratio_signs": signs,
                "empty": {"negative": leaf("denominator")},
                "unbeaten": {"positive": unbeaten},
            }
            with contextlib.suppress(fracopt.VerificationError):
                fracopt.Proof.from_json(json.dumps(proof)).check(problem)
                proven.add(value)
    assert len(proven) == 1


affine = st.tuples(st.integers(-2, 2), st.integers(-2, 2), st.integers(-2, 2))
GRID = list(itertools.product(range(3), repeat=2))


def at(term, x):
    return term[0] * x[0] + term[1] * x[1] + term[2]


@given(affine, st.lists(st.tuples(affine, affine, st.integers(-1, 1)), min_size=2, max_size=3))
def test_the_order_of_the_ratio_constraints_changes_no_outcome(cost, limits):
    def outcome(order):
        ratios = [
            fracopt.RatioConstraint(top[:2], bottom[:2], alpha=top[2], beta=bottom[2], lb=least)
            for top, bottom, least in order
        ]
        problem = fracopt.Problem(
            cost[:2],
            [1, 1],
            alpha=cost[2],
            beta=1,
            constraints=ratios,
            bounds=(0, 2),
            integrality=1,
        )
        try:
            proof = fracopt.prove(problem)
        except fracopt.DenominatorError:
            return "refused"
        proof.check(problem)
        return proof.value

    (found,) = {outcome(order) for order in itertools.permutations(limits)}
    points = GRID
    for top, bottom, least in limits:
        signs = {1 if at(bottom, x) > 0 else -1 for x in GRID if at(bottom, x)}
        if len(signs) != 1:
            return
        (sign,) = signs
        points = [x for x in points if sign * (at(top, x) - least * at(bottom, x)) >= 0]
    assert found == min((Fraction(at(cost, x), sum(x) + 1) for x in points), default=None)


@settings(max_examples=settings().max_examples // 10)
@given(st.sampled_from([(14, 50_000), (200, 4000), (700, 1000), (2500, 300)]), st.integers(0, 99))
def test_a_false_proof_with_long_numbers_is_refused_quickly(shape, seed):
    """Denominators with no common factor make a sum as long as all of them together."""
    count, digits = shape
    problem = fracopt.Problem(
        [3, 1], [1, 4], alpha=1, beta=1, A_ub=[[1, 1]] * count, b_ub=[7] * count
    )
    proof, draw = json.loads(fracopt.prove(problem).to_json()), random.Random(seed)
    multipliers = {
        f"{row} upper": "1/" + "".join(draw.choices("123456789", k=digits)) for row in range(count)
    }
    proof["empty"]["negative"] = [{"multipliers": multipliers}]
    began = time.process_time()
    with pytest.raises(fracopt.FracoptError):
        fracopt.Proof.from_json(json.dumps(proof)).check(problem)
    assert time.process_time() - began < 2
