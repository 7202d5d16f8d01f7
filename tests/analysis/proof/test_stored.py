import json
from fractions import Fraction as F
from pathlib import Path

import pytest

from fracopt import Problem, ProblemError, Proof, RatioConstraint, prove
from fracopt._analysis.proof import stored
from fracopt.testing._cases import CASES
from tests.support import small_knapsack

VERSION_1 = Path(__file__).with_name("version_1.json").read_text("utf-8")


def stored_problem():
    share = RatioConstraint([0, -1], [-1, 0], beta=-1, ub=1)
    return Problem(
        [3, 1], [1, 4], alpha=1, beta=1, A_ub=[[-2, 2], [1, 1]], b_ub=[1, 7],
        constraints=share, integrality=1,
    )  # fmt: skip


def test_version_1_still_opens_and_holds():
    proof = Proof.from_json(VERSION_1)
    proof.check(stored_problem())
    assert (proof.status, proof.value, proof.x) == ("optimal", F(13, 16), (3, 3))
    assert Proof.from_json("\ufeff" + VERSION_1) == Proof.from_json(VERSION_1.encode()) == proof


def test_every_status_comes_back_whole():
    for problem in [small_knapsack(), *(p for p, answer in CASES.values() if answer.status)]:
        proof = prove(problem)
        assert Proof.from_json(proof.to_json()) == proof


def test_numbers_longer_than_python_prints():
    proof = Proof(status="optimal", value=F(10**5000 + 1, 3 * 10**5000), x=[])
    assert Proof.from_json(proof.to_json()) == proof
    assert "about 0.33333" in repr(proof)


def changed(**fields):
    return json.dumps(json.loads(VERSION_1) | fields)


MALFORMED = {
    "empty": ("", "Expecting value"),
    "cut short": (VERSION_1[:200], "malformed"),
    "not UTF-8": (b'{"format": "\xff"}', "malformed"),
    "another file": ('{"status": "optimal"}', '"format"'),
    "a list": ("[]", '"format"'),
    "nested": ("[" * 10**6, "nested too deeply"),
    "a later version": (changed(version=2), "version 2, and only 1"),
    "a missing key": (VERSION_1.replace('"ray"', '"other"'), "lacks 'ray'"),
    "a limit": (changed(status="limit"), "not a status"),
    "a float": (changed(value=0.5), "where a string belongs"),
    "an exponent": (changed(value="1e999999999"), "no fraction"),
    "over zero": (changed(value="1/0"), "no fraction"),
    "endless digits": (changed(value="7" * 10**7), "over 50000 digits"),
    "a third sign": (changed(empty={"zero": []}), "must be"),
    "a node that is none": (changed(empty={"positive": [3]}), "where an object belongs"),
    "not text": (Path("plan.json"), "read from text"),
}


@pytest.mark.parametrize("name", MALFORMED)
def test_malformed_text_is_refused_with_its_cause(name):
    text, cause = MALFORMED[name]
    with pytest.raises(ProblemError, match=cause):
        Proof.from_json(text)


def test_oversize_text_is_refused_unread(monkeypatch):
    monkeypatch.setattr(stored, "MAX_BYTES", 100)
    with pytest.raises(ProblemError, match="larger than the limit"):
        Proof.from_json(VERSION_1)
