"""Proofs agree with enumeration, and the checker accepts no claim that enumeration denies."""

import math
from fractions import Fraction

import attrs
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import fracopt
from fracopt.testing import exact_answer, knapsacks, problems

drawn = problems() | knapsacks()
more = settings(max_examples=4 * settings().max_examples)
steps = st.sampled_from([1, -1, Fraction(1, 2), Fraction(-1, 10**30), Fraction(1, 10**30)])


def truth(problem):
    answer = exact_answer(problem)
    return answer.status, answer.value if math.isfinite(answer.value) else None


def proof_of(problem):
    assume(exact_answer(problem).status is not None)
    return fracopt.prove(problem)


def assert_refused_if_false(proof, problem):
    if (proof.status, proof.value) != truth(problem):
        with pytest.raises(fracopt.VerificationError):
            proof.check(problem)


@more
@given(drawn)
def test_a_proof_agrees_with_enumeration(problem):
    proof = proof_of(problem)
    assert (proof.status, proof.value) == truth(problem)


@more
@given(drawn, st.data())
def test_a_changed_problem_refuses_a_claim_that_has_become_false(problem, data):
    proof, region = proof_of(problem), problem.region
    step = data.draw(st.sampled_from([1, -1, 0.001, -0.001]))

    def each_moved(values):
        for index in np.ndindex(values.shape):
            moved = values.copy()
            moved[index] = round(moved[index] + step, 3)
            yield moved

    changes = [{"sense": "max" if problem.sense == "min" else "min"}]
    changes += [{"denominator_sign": sign} for sign in (None, "positive", "negative", "both")]
    changes += [{name: getattr(problem, name) + step} for name in ("alpha", "beta")]
    changes += [{name: moved} for name in "cd" for moved in each_moved(getattr(problem, name))]
    regions = [attrs.evolve(region, integrality=np.zeros_like(region.integrality))]
    regions += [attrs.evolve(region, A=type(region.A)(A)) for A in each_moved(region.A.toarray())]
    for name in ("lower", "upper", "row_lower", "row_upper"):
        regions += [attrs.evolve(region, **{name: v}) for v in each_moved(getattr(region, name))]
    changes += [{"region": each} for each in regions]
    for change in data.draw(st.lists(st.sampled_from(changes), min_size=4, max_size=4)):
        assert_refused_if_false(proof, attrs.evolve(problem, **change))


@given(drawn, st.data())
def test_a_changed_certificate_proves_no_false_claim(problem, data):
    """The forger picks any point with its own ratio, or any status, and bends the trees to fit."""
    proof = proof_of(problem)
    x = proof.x or (Fraction(0),) * len(problem.c)
    j = data.draw(st.integers(0, len(x) - 1))
    x = (*x[:j], x[j] + data.draw(steps), *x[j + 1 :])
    top, bottom = (
        sum(Fraction(a) * entry for a, entry in zip([*row, constant], [*x, 1], strict=True))
        for row, constant in ((problem.c, problem.alpha), (problem.d, problem.beta))
    )
    claims = [
        {"status": "optimal", "x": x, "value": top / bottom if bottom else 0},
        {"value": (proof.value or 0) + data.draw(steps)},
        {"status": "not_attained", "value": proof.value or 0, "ray": proof.ray or x},
        {"status": "unbounded", "value": None, "ray": proof.ray or x},
        {"status": "unbounded", "value": None, "ray": None, "pole": x},
        {"status": "infeasible", "value": None, "x": None, "empty": proof.empty | proof.unbeaten},
    ]

    def bent(node):
        if isinstance(node, dict):
            return {name: y + data.draw(steps | st.just(0)) for name, y in node.items()}
        return node[0], node[1] + data.draw(steps | st.just(0))

    for claim in claims:
        forged = attrs.evolve(proof, **claim)
        assert_refused_if_false(forged, problem)
        trees = {side: tuple(map(bent, tree)) for side, tree in proof.unbeaten.items()}
        assert_refused_if_false(attrs.evolve(forged, unbeaten=trees), problem)
