"""LP text that could be read in two ways."""

import math

import pytest

import fracopt
from fracopt import ProblemError
from fracopt._files.lp import runs as lp_runs


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "m.lp").write_text(text, "utf-8")
        return fracopt.read(tmp_path / "m.lp", **options)

    return read


@pytest.mark.parametrize("row", ["x + 10 <= 14", "14 >= 10 + x", "0 <= 4 + x + 6 <= 14"])
def test_a_row_as_denominator_keeps_its_constant(read, row):
    problem = read(f"Maximize\n x\nSubject To\n cost: {row}\nEnd", denominator="cost")
    assert fracopt.solve(problem).value == pytest.approx(4 / 14)


@pytest.mark.parametrize(
    "term",
    ["3·x", "2×x", "–x", "x—y", "x÷2", "x²", "½x", "y;", "y,", "y.", "5%", "$5", "5€", "|x|", "{x"],
)
def test_punctuation_is_no_variable(read, term):
    with pytest.raises(ProblemError, match="line 3: "):
        read(f"max\n (x + y) / (1 +\n {term})\nst\n x + y <= 4\nend")


@pytest.mark.parametrize(
    "name",
    ["ação", "цена", "产量", "मूल्य", "x₁", "x#1", "x_1.0", "x_1,2_", "x[a–b]", "x{1}", "Inc.", "~r"],
)
def test_names_of_any_alphabet_and_any_tool(read, name):
    assert read(f"max\n {name} / 2\nst\n 2 {name} <= 4\nend").names == (name,)


def test_an_accent_is_the_same_joined_or_apart(read):
    problem = read("max\n é\nst\n e\u0301 <= 4\nend", denominator="e\u0301")
    assert problem.names == ("é",)


BOUNDED = "max\n (x + compost) / (x_1 + flow_a)\nst\n x + x_1_12 + east <= 4\nbounds\n{}\nend"


@pytest.mark.parametrize(
    ("bounds", "meant"),
    [
        ("X <= 1", "x"),
        ("X <= 2\n x >= 1", "x"),
        ("x1 free", "x_1"),
        ("1 <= compots", "compost"),
        ("compst <= 1", "compost"),
        ("composts <= 1", "compost"),
    ],
)
def test_a_typo_in_bounds(read, bounds, meant):
    with pytest.raises(ProblemError, match=f"line 6: .*Did you mean '{meant}'"):
        read(BOUNDED.format(bounds))


@pytest.mark.parametrize("name", ["y", "x_2", "x_12", "x_11_2", "flow_b", "west", "x <= 2\n X"])
def test_a_variable_may_be_only_in_bounds(read, name):
    problem = read(BOUNDED.format(f"{name} <= 7"))
    assert (problem.names[-1], problem.region.upper[-1]) == (name.split()[-1], 7)


@pytest.mark.parametrize("name", ["gen", "bin", "end", "st", "max", "bounds", "semi", "gen(1)"])
@pytest.mark.parametrize(
    ("lists", "upper"),
    [
        ("Binary\n {0}\n y\nGeneral\n z\nEnd", [1, 1, math.inf]),
        ("General\n {0} y\nBinary\n z\nEnd", [math.inf, math.inf, 1]),
        ("Generals\ny\nz\nBinaries\n{0}\nEnd", [1, math.inf, math.inf]),
        ("bin\n {0}\ngen\n y\n z\nend", [1, math.inf, math.inf]),
    ],
)
def test_a_variable_spelt_like_a_section(read, name, lists, upper):
    text = "Maximize\n {0}\n + y + z\nSubject To\n {0} - y <= 4\n y +\n {0}\n <= 5\n" + lists
    problem = read(text.format(name), denominator="y")
    assert (problem.names, problem.c.tolist()) == ((name, "y", "z"), [1, 1, 1])
    assert problem.region.A.toarray().tolist() == [[1, -1, 0], [1, 1, 0]]
    assert (problem.region.integrality.all(), problem.region.upper.tolist()) == (True, upper)


def test_a_list_that_gives_no_hint_is_refused(read):
    with pytest.raises(ProblemError, match="line 4: 'gen' could be the variable or a section"):
        read("max\n(gen + y) / 2\nbinary\ngen\ny\nend")


@pytest.mark.parametrize(
    "rows",
    [
        " 4 >= x + y\n -x + y >= -2",
        " 4 >= x + y \\ cap\n   -x + y >= -2",
        " c: 4 >= x + y\n -x + y >= -2",
        " 4 >= x + 2\n y >= 1",
    ],
)
def test_two_rows_are_not_taken_for_one_range(read, rows):
    with pytest.raises(ProblemError, match="line 5: this could be a new row"):
        read(f"max\n x / y\nst\n{rows}\nend")


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (" 4 >= x + y\n c: -x + y >= -2", [[1, 1], [-1, 1]]),
        (" 4 >= x + y\n y - x >= -2", [[1, 1], [-1, 1]]),
        (" c: 4 >= x\n  - y >= -2", [[1, -1]]),
        (" 4 >= x -\n y\n >= -2", [[1, -1]]),
    ],
)
def test_rows_and_ranges_over_several_lines(read, rows, expected):
    assert read(f"max\n x / y\nst\n{rows}\nend").region.A.toarray().tolist() == expected


@pytest.mark.parametrize("left", ["x + inf", "inf + x", "x + 1e999 x"])
def test_an_infinite_term(read, left):
    with pytest.raises(ProblemError, match="line 4: a term is infinite"):
        read(f"max\n x / 2\nst\n {left} <= 4\nend")


def test_rows_of_one_name_are_told_apart(read):
    text = "max\n x\nst\n c: x <= 4\n c: y >= 2\n 2nd-row: y <= 9\n c: y <= 8\nend"
    assert read(text, denominator="y").row_names == ("c", "c (2)", "2nd-row", "c (3)")
    with pytest.raises(ProblemError, match="'c' is the name of 3 rows"):
        read(text, denominator="c")


LISTED = "max\n (x1 + quantity) / flow_a\ngeneral\n {}\nend"


@pytest.mark.parametrize("name", ["x2", "y", "flow_b", "spare"])
def test_a_variable_may_be_only_among_the_integers(read, name):
    problem = read(LISTED.format(name))
    assert (problem.names[-1], problem.region.integrality.tolist()) == (name, [0, 0, 0, 1])


@pytest.mark.parametrize(
    ("name", "meant"),
    [("xx1", "x1"), ("X1", "x1"), ("quantitu", "quantity"), ("x1\nBinarys\n flow_a", "Binary")],
)
def test_a_typo_among_the_integers(read, name, meant):
    with pytest.raises(ProblemError, match=f"Did you mean '{meant}'"):
        read(LISTED.format(name))


@pytest.mark.parametrize(("a", "b"), [("line-1", "line-2"), ("north-east", "south")])
def test_hyphenated_names_are_not_taken_for_differences(read, a, b):
    with pytest.raises(ProblemError, match=f"'{a}' could be a name or a difference"):
        read(f"max\n 5 {a} + 4 {b}\nst\n {a} + {b} + y <= 4\nend", denominator="y")


@pytest.mark.parametrize("sum_", ["x-y", "x-y + z", "3cost-2y", "cost-y + z + 2 cost"])
def test_a_difference_needs_no_spaces(read, sum_):
    problem = read(f"max\n {sum_}\nst\n {sum_} <= 4\nend", denominator="y")
    assert problem.c[problem.names.index("y")] < 0


def test_a_heading_ends_a_long_list_though_a_variable_is_spelt_like_it(read, monkeypatch):
    monkeypatch.setattr(lp_runs, "_STRETCH", 300)
    names = [f"x{k}" for k in range(100)]
    listed = "".join(f" {name}\n" for name in names)
    text = f"max\n bin + {' + '.join(names)}\ngen\n{listed}bin\n{listed}end"
    assert read(text, denominator="x0").region.upper.tolist() == [math.inf] + [1] * 100


def test_a_quotient_without_brackets_is_reported_on_its_own_line(tmp_path):
    path = tmp_path / "m.lp"
    path.write_text("Minimize\n obj: 3 x + 1 / x + 4 y\n\nSubject To\n c: x + y <= 2\nEnd\n")
    with pytest.raises(fracopt.ProblemError, match="line 2: write the quotient"):
        fracopt.read(path)
