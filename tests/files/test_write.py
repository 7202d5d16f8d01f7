from pathlib import Path

import pytest

import fracopt
from fracopt._files import api
from tests.support import thesis_example

STORED = {
    "lp": '\\ fracopt denominator_sign "both"\n\\ fracopt variable ["x0", "a b"]\n'
    '\\ fracopt unnamed "row"\nMinimize\n ratio: (3 x0 + 1 y + 1)\n / (1 x0 + 4 y + 1)\n'
    "Subject To\n r0: 1 x0 <= 2\nBounds\nEnd\n",
    "mps": '* fracopt denominator_sign "both"\n* fracopt variable ["x0", "a b"]\n'
    '* fracopt unnamed "row"\nNAME ratio\nOBJSENSE\n MIN\nROWS\n N numerator\n N denominator\n'
    " L r0\nCOLUMNS\n x0 numerator 3 denominator 1\n x0 r0 1\n y numerator 1 denominator 4\n"
    "RHS\n RHS.1 numerator -1 denominator -1\n RHS.1 r0 2\nRANGES\nBOUNDS\nENDATA\n",
}


@pytest.mark.parametrize("suffix", STORED)
def test_files_that_users_have_stored_still_open(tmp_path, suffix):
    path = tmp_path / f"m.{suffix}"
    path.write_text(STORED[suffix])
    assert fracopt.read(path) == thesis_example(
        A_ub=[[1, 0]], b_ub=[2], names=["a b", "y"], denominator_sign="both"
    )


@pytest.mark.parametrize("name", ["m.lp", "m.mps.gz"])
def test_a_file_is_written_beside_its_target_and_so_gets_that_folder_s_permissions(
    tmp_path, monkeypatch, name
):
    """On Windows, a file from a temporary folder stays its owner's alone when it is moved out."""
    drafts, replace = [], Path.replace
    monkeypatch.setattr(Path, "replace", lambda old, new: drafts.append(old) or replace(old, new))
    (plain := tmp_path / "plain").touch()
    fracopt.write(thesis_example(), path := tmp_path / name)
    assert [draft.parent for draft in drafts] == [tmp_path.resolve()]
    assert path.stat().st_mode == plain.stat().st_mode
    assert set(tmp_path.iterdir()) == {path, plain}
    assert fracopt.read(path) == thesis_example()


def test_a_file_that_is_replaced_keeps_its_permissions(tmp_path):
    (path := tmp_path / "m.lp").touch(0o640)
    mode = path.stat().st_mode
    fracopt.write(thesis_example(), path)
    assert (path.stat().st_mode, fracopt.read(path)) == (mode, thesis_example())


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def disk_fills(*arguments):
        yield "Minimize"
        raise OSError(28, "No space left on device")

    path = tmp_path / "m.lp"
    path.write_text("old")
    monkeypatch.setattr(api, "lp_lines", disk_fills)
    with pytest.raises(fracopt.ProblemError, match="No space left"):
        fracopt.write(thesis_example(), path)
    with pytest.raises(fracopt.UnsupportedError, match="ratio constraint"):
        fracopt.write(thesis_example(constraints=fracopt.RatioConstraint([1, 0], [1, 1])), path)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")
