"""MPS records that readers treat in different ways."""

import pytest

import fracopt
from fracopt import ProblemError, UnsupportedError

MPS = "NAME\nROWS\n N top\n N bottom\nCOLUMNS\n load top 3 bottom 1\nBOUNDS\n{}\nENDATA\n"


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "m.mps").write_text(text)
        return fracopt.read(tmp_path / "m.mps")

    return read


def test_fixed_columns_with_blank_names_spaces_and_comments(read):
    problem = read(
        "NAME          T\nROWS\n N  COST      $ in euros\n N  UNITS\n G  MY NEED\nCOLUMNS\n"
        "    X 1       COST               2.0   UNITS              4.0\n"
        "              MY NEED            1.0   $ a guess\n"
        "    Y         MY NEED            5.0\n"
        "RHS\n              MY NEED            7.0\nENDATA\n"
    )
    assert (problem.names, problem.row_names) == (("X 1", "Y"), ("MY NEED",))
    assert (problem.region.A.toarray().tolist(), problem.region.row_lower) == ([[1, 5]], [7])


def test_objname_chooses_the_numerator(read):
    problem = read(MPS.format("").replace("ROWS", "OBJNAME\n bottom\nROWS"))
    assert (problem.c, problem.d) == ([1], [3])


@pytest.mark.parametrize("fixed", [0, 1])
def test_a_binary_that_was_fixed_first_stays_fixed(read, fixed):
    region = read(MPS.format(f" FX b load {fixed}\n BV b load")).region
    assert (region.lower[0], region.upper[0], region.integrality[0]) == (fixed, fixed, True)


def test_a_bound_may_be_repeated_and_may_be_all_of_a_variable(read):
    problem = read(MPS.format(" UP b load 1\n BV b load\n UI b spare 9"))
    assert (problem.names, problem.region.upper.tolist()) == (("load", "spare"), [1, 9])


@pytest.mark.parametrize(
    ("text", "error", "words"),
    [
        (MPS.format(" UP b laod 1"), ProblemError, "line 8: 'laod' is not .* mean 'load'"),
        (MPS.format(" FR load 0"), ProblemError, "line 8: '0' is not among the COLUMNS"),
        (MPS.format(" UP b load 1\n UP b load 2"), ProblemError, "line 9: .* given twice"),
        (MPS.format("").replace("ROWS", "OBJNAME cost\nROWS"), ProblemError, "'cost' is not among"),
        (MPS.format("").replace("N top", "N top 1 1 0 0"), UnsupportedError, "several objectives"),
        (MPS.format("QUADOBJ").replace("bottom 1", "top 0"), UnsupportedError, "8: quadratic"),
        (MPS.format("LAZYCONS\n L c"), UnsupportedError, "line 8: lazy constraints"),
        (MPS.format("NLCONS"), UnsupportedError, "line 8: nonlinear"),
        (MPS.format("NLOBJ"), UnsupportedError, "line 8: nonlinear"),
    ],
)
def test_a_bad_record(read, text, error, words):
    with pytest.raises(error, match=words):
        read(text)


@pytest.mark.parametrize(
    ("record", "words"),
    [
        ("y top 1_0", "'1_0' is not a number"),
        ("y top nan", "'nan' is not a number"),
        ("y other 1", "'other' is not among the ROWS"),
        ("x59 top 2", "in this column, the row 'top' is given twice"),
        ("x7 bottom 1", "the entries of the column 'x7' are not together"),
    ],
)
def test_a_bad_record_after_many_good_ones(read, record, words):
    good = "".join(f" x{k} top 1\n" for k in range(60))
    with pytest.raises(ProblemError, match=f"line 67: {words}"):
        read(MPS.format("").replace("BOUNDS", f"{good} {record}\nBOUNDS"))


def test_a_long_column_goes_on_from_one_batch_to_the_next(read):
    count = 12_000
    rows = "".join(f" L r{k}\n" for k in range(count))
    entries = "".join(f" x r{k} {k + 1}\n" for k in range(count))
    text = f"NAME\nROWS\n N top\n N bottom\n{rows}COLUMNS\n m 'MARKER' 'INTORG'\n{entries}"
    region = read(f"{text} m 'marker' 'intend'\n y bottom 1D0\nENDATA\n").region
    assert region.A.toarray().tolist() == [[k + 1, 0] for k in range(count)]
    assert region.integrality.tolist() == [True, False]
    with pytest.raises(ProblemError, match=f"line {2 * count + 7}: .*'r0' is given twice"):
        read(f"{text} x r0 1\n y top\nENDATA\n")
