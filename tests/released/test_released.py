"""What was stored with a release still opens."""

import json
import pickle
from pathlib import Path

import pytest

import fracopt
from tests.released.record import COMMANDS, output_of, plain

RELEASES = [Path(__file__).parent / commit for commit in ("19f3ddb", "ebba95c")]
pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
# A later version may take other steps to the same answer.
MAY_DIFFER = {"seconds", "trace", "solves", "iterations", "results", "rows", "plugins", "message"}


def stored(release, name):
    return json.loads((release / f"{name}.json").read_text("utf-8"))


def records_of(release):
    return pickle.loads((release / "records.pickle").read_bytes())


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


def test_pickles_open_with_every_field(release):
    assert lost(stored(release, "records"), plain(records_of(release))) == []


def test_unpickled_problems_and_results_can_be_used(release):
    records = records_of(release)
    for name in [name for name in records if name.startswith("problem")]:
        problem, old = records[name], records[name.replace("problem", "result")]
        new = fracopt.solve(pickle.loads(pickle.dumps(problem)))
        assert (new.status, new.value) == (old.status, pytest.approx(old.value, nan_ok=True)), name
        assert old.status in str(old).replace("not attained", "not_attained")
        if not isinstance(problem, fracopt.MinimaxProblem):
            assert fracopt.verify(problem, old).status == old.status


def test_an_unpickled_result_is_a_start(release):
    records = records_of(release)
    for name in [name for name in records if name.startswith("result")]:
        result = fracopt.solve(records["problem: plan"], start=records[name])
        assert (result.status, result.value) == ("optimal", pytest.approx(1 / 3)), name


def test_model_files_read_as_the_problem_that_was_written(release):
    paths = [*release.glob("*.lp"), *release.glob("*.mps")]
    assert len(paths) >= 6
    for path in paths:
        written = stored(release, "records")[f"problem: {path.stem}"]
        written["region"].pop("blocks", None)  # a file does not say which rows came as A_ub
        assert lost(written, plain(fracopt.read(path))) == [], path.name


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_prints_every_key_and_the_same_answer(release, command):
    old, new = stored(release, "commands")[command], output_of(command, release)
    assert keys_of(old) - keys_of(new) == set()
    assert lost({key: old[key] for key in old.keys() - MAY_DIFFER}, new) == []
