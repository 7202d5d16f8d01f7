from decimal import Decimal
from unittest import mock

import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fracopt
from fracopt._files import scanning
from fracopt._files.lp import runs as lp_runs
from fracopt._files.mps import parser as mps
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


NAMES = ["x", "y", "e1", "long_name_1", "long_name_2", "é", "f(1,2)"]
NUMBERS = ["1", "2.5", "0.125", "12e1"]  # their sums are exact in any order
SLIPS = {
    "lp": "st|end|gen|free|inf|-inf|3x|1_0|0x1|1e999|1e|1.2.3|.|+|--|:|c:|<=|=<|(|/|[|−|-x|y;|2"
    "|\n|\u00a0|\\ note|\nbounds\n|\nbinary\n",
    "mps": "r1|top|c1|nan|1_0|1d2|$|*|'MARKER'|'SOSORG'|OBJSENSE|RHS|q|\n",
}


def lp_words(random):
    def name():
        return random.choice(NAMES)

    def value():
        return random.choice(["+", "-", "- ", ""]) + random.choice(NUMBERS)

    def sum_():
        forms = ["+{} {}", "-{} {}", "- {} {}", "+ {1}", "\n - {1}"]
        terms = range(random.randint(1, 9))
        return " ".join(random.choice(forms).format(random.choice(NUMBERS), name()) for _ in terms)

    bounds = ["{} <= {}", "{} = {}", "{1} <= {0}", "-inf <= {} <= {}", "{} Free", "{} >= -inf"]
    lines = ["max", f"x {sum_()}", "st"]
    lines += [f"c{k}: {sum_()} {random.choice(['<=', '>=', '='])} {value()}" for k in range(6)]
    lines += ["bounds", *(random.choice(bounds).format(name(), value()) for _ in range(9))]
    lines += ["general", *(f"{name()} {name()}" for _ in range(5)), "end"]
    return " \n ".join(lines).split(" ")


def mps_words(random):
    rows = ["top", "r1", "r2", "r3"]
    lines = ["ROWS", " N top", *(f" L {row}" for row in rows[1:]), "COLUMNS"]
    for column in ["x", *(f"c{k}" for k in range(9))]:
        lines += random.choice([[], [" m 'MARKER' 'INTORG'"], [" m 'MARKER' 'INTEND'"]])
        lines += [f" {column} {row} {random.choice(NUMBERS)}" for row in random.sample(rows, 3)]
    return " \n".join([*lines, "ENDATA"]).split(" ")


@given(st.sampled_from(["lp", "mps"]), st.randoms(use_true_random=True))
def test_reading_many_at_a_time_changes_no_model_and_no_message(folder, suffix, random):
    path = folder / f"runs.{suffix}"

    def outcome(shortest, longest):
        with (
            mock.patch.multiple(lp_runs, _SHORTEST_RUN=shortest, _STRETCH=longest),
            mock.patch.object(mps, "BATCH", min(3 * shortest, longest // 4)),
        ):
            try:
                return fracopt.read(path, denominator="x")
            except fracopt.FracoptError as error:
                return str(error)

    words = (lp_words if suffix == "lp" else mps_words)(random)
    for slips in range(5):
        changed = words.copy()
        if slips:
            place = random.randrange(len(words))
            changed[place : place + random.randint(0, 1)] = [
                random.choice(SLIPS[suffix].split("|"))
            ]
        path.write_text(" ".join(changed), "utf-8")
        one_by_one = outcome(10**9, 10**6)
        assert slips or isinstance(one_by_one, fracopt.Problem)
        assert outcome(2, random.choice([60, 200, 10**6])) == one_by_one


@given(st.lists(st.floats(-1e300, 1e300), min_size=1), st.sampled_from(["-1e-25", "0", "1e-25"]))
def test_numbers_are_rounded_as_python_rounds_them_even_near_a_tie(values, nudge):
    ties = [(Decimal(v) + Decimal(np.nextafter(v, np.inf))) / 2 for v in values]
    words = [*map(repr, values), *(str(tie * (1 + Decimal(nudge))) for tie in ties)]
    assert scanning.floats(*scanning.split(" ".join(words))).tolist() == list(map(float, words))
