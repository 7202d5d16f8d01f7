import attrs
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fracopt
from fracopt.testing import in_other_units, problems

awkward = st.text(max_size=5) | st.sampled_from(
    ["end", "x0", "r0", "free", "inf", "e1", "RHS", "st", "ROWS", "x²", "e\u0301", "\u212b"]
)
suffixes = st.sampled_from(["lp", "mps", "lp.gz", "MPS.GZ"])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("files")


@given(problems(), suffixes, st.data())
def test_write_then_read_gives_the_same_problem(folder, problem, suffix, data):
    m, n = problem.region.A.shape
    names, rows = (
        data.draw(st.none() | st.lists(awkward, min_size=k, max_size=k, unique=True))
        for k in (n, m)
    )
    problem = attrs.evolve(data.draw(in_other_units(problem))[0], names=names, row_names=rows)
    fracopt.write(problem, folder / f"m.{suffix}")
    found = fracopt.read(folder / f"m.{suffix}")
    if "mps" in suffix.lower():  # it stores a side and a width, whose sum may round
        sides = {key: getattr(problem.region, key) for key in ("row_lower", "row_upper")}
        assert all(
            getattr(found.region, k) == pytest.approx(v, rel=5e-16, abs=0) for k, v in sides.items()
        )
        found = attrs.evolve(found, region=attrs.evolve(found.region, **sides))
    assert found == problem


terms = st.lists(
    st.tuples(st.integers(-99, 99), st.sampled_from(["x", "y_1", "é(2)", ""])),
    min_size=1,
    max_size=6,
)


@given(terms, terms, st.data())
def test_a_quotient_is_read_however_it_is_spaced(folder, top, bottom, data):
    def words(side):
        return ["(", *(w for a, name in side for w in ("+-"[a < 0], str(abs(a) / 4), name)), ")"]

    gaps = st.sampled_from(["", " ", "\t", "\n", " \\ note (1) / 2\n"])
    quotient = "".join(word + data.draw(gaps) for word in [*words(top), "/", *words(bottom)])
    (folder / "q.lp").write_text(
        f"max\nobj: {quotient}\nst\nx + y_1 + é(2) <= 1\nend", encoding="utf-8"
    )
    problem = fracopt.read(folder / "q.lp")
    for side, found in ((top, [*problem.c, problem.alpha]), (bottom, [*problem.d, problem.beta])):
        assert found == [sum(a / 4 for a, n in side if n == name) for name in [*problem.names, ""]]


@given(problems(), st.sampled_from(["lp", "mps"]), st.data())
def test_a_file_that_is_cut_off_is_never_read(folder, problem, suffix, data):
    path = folder / f"cut.{suffix}"
    fracopt.write(problem, path)
    text = path.read_text().rstrip()
    path.write_text(text[: data.draw(st.integers(0, len(text) - 1))])
    with pytest.raises(fracopt.ProblemError, match=path.name):
        fracopt.read(path)
