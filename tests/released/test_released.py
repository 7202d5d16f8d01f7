"""What was stored with a release still opens."""

import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import fracopt
from tests.released.record import output_of, plain

RELEASES = [Path(__file__).parent / commit for commit in ("19f3ddb", "ebba95c", "a1c4c01")]
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
since_proofs = pytest.mark.parametrize("release", RELEASES[2:], ids=lambda folder: folder.name)
# A later version may take other steps to the same answer.
MAY_DIFFER = {"seconds", "trace", "solves", "iterations", "results", "rows", "plugins", "message"}


def stored(release, name):
    return json.loads((release / f"{name}.json").read_text("utf-8"))


def records_of(release):
    return pickle.loads((release / "records.pickle").read_bytes())


def opened_afresh(path):
    """The pickle's records, from a process in which it is the first to import anything of ours."""
    script = (
        "import json, pickle, sys; records = pickle.load(sys.stdin.buffer); "
        "from tests.released.record import plain; print(json.dumps(plain(records)))"
    )
    command, root = [sys.executable, "-c", script], Path(__file__).parents[2]
    done = subprocess.run(command, input=path.read_bytes(), capture_output=True, cwd=root)
    assert done.returncode == 0, done.stderr.decode()
    return json.loads(done.stdout)


def lost(old, new, where=""):
    """What the old document holds and the new one does not. The new one may hold more."""
    if isinstance(old, dict) and isinstance(new, dict):
        return [
            place
            for key, entry in old.items()
            for place in (lost(entry, new[key], f"{where}/{key}") if key in new else [(where, key)])
        ]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [place for pair in zip(old, new, strict=True) for place in lost(*pair, where)]
    same = old == (pytest.approx(new, rel=1e-12, abs=1e-15) if isinstance(new, float) else new)
    return [] if same else [(where, old, new)]


def keys_of(document):
    if isinstance(document, list):
        return {f"*/{key}" for entry in document for key in keys_of(entry)}
    if isinstance(document, dict):
        below = {f"{key}/{more}" for key, entry in document.items() for more in keys_of(entry)}
        return below | set(document)
    return set()


@each_release
def test_pickles_open_with_every_field(release):
    assert lost(stored(release, "records"), opened_afresh(release / "records.pickle")) == []


@since_proofs
def test_a_pickle_opens_if_its_first_class_has_moved(release):
    proof = stored(release, "records")["proof: branching"]
    assert lost(proof, opened_afresh(release / "proof.pickle")) == []


@since_proofs
def test_stored_proofs_still_hold(release):
    records, paths = records_of(release), list(release.glob("proofs/*.json"))
    assert len(paths) >= 5
    for path in paths:
        name = path.stem.replace("_", " ")
        proof = fracopt.Proof.from_json(path.read_text("utf-8"))
        assert proof == records[f"proof: {name}"]
        proof.check(records[f"problem: {name}"])
        records[f"proof: {name}"].check(records[f"problem: {name}"])
    assert any(isinstance(node, tuple) for node in records["proof: branching"].unbeaten[1])
    assert records["proof: negative ratio row"].ratio_signs[0].witness


@since_proofs
def test_unpickled_results_of_models_can_be_used(release):
    results = [old for name, old in records_of(release).items() if name.startswith("model")]
    assert len(results) >= 10
    for old in results:
        assert old.variables
        assert all(name in str(old) for name, value in old.variables.items() if np.any(value))
        if old.problem is not None:  # a convex model's result keeps none
            new = fracopt.solve(old.problem, start=old)
            assert (new.status, new.value) == ("optimal", pytest.approx(old.value))


@since_proofs
def test_an_unpickled_conflict_prints_its_rows(release):
    records = records_of(release)
    assert "x0 >= 8" in str(records["conflict"])


@each_release
def test_unpickled_problems_and_results_can_be_used(release):
    records = records_of(release)
    for name in [name for name in records if name.startswith("problem")]:
        problem, old = records[name], records[name.replace("problem", "result")]
        new = fracopt.solve(pickle.loads(pickle.dumps(problem)))
        assert (new.status, new.value) == (old.status, pytest.approx(old.value, nan_ok=True)), name
        assert old.status in str(old).replace("not attained", "not_attained")
        if not isinstance(problem, fracopt.MinimaxProblem):
            assert fracopt.verify(problem, old).status == old.status


@each_release
def test_an_unpickled_result_is_a_start(release):
    records = records_of(release)
    for name in [name for name in records if name.startswith("result")]:
        result = fracopt.solve(records["problem: plan"], start=records[name])
        assert (result.status, result.value) == ("optimal", pytest.approx(1 / 3)), name


@each_release
def test_model_files_read_as_the_problem_that_was_written(release):
    paths = [*release.glob("*.lp"), *release.glob("*.mps")]
    assert len(paths) >= 6
    for path in paths:
        written = stored(release, "records")[f"problem: {path.stem}"]
        written["region"].pop("blocks", None)  # a file does not say which rows came as A_ub
        assert lost(written, plain(fracopt.read(path))) == [], path.name


@pytest.mark.parametrize(
    ("release", "command"),
    [(release, command) for release in RELEASES for command in stored(release, "commands")],
    ids=lambda value: getattr(value, "name", value),
)
def test_a_command_prints_every_key_and_the_same_answer(release, command):
    old, new = stored(release, "commands")[command], output_of(command, release)
    assert keys_of(old) - keys_of(new) == set()
    assert lost({key: old[key] for key in old.keys() - MAY_DIFFER}, new) == []
