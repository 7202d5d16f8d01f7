import bz2
import gzip
import math
from pathlib import Path

import numpy as np
import pytest

import fracopt
from fracopt import ProblemError, UnsupportedError
from tests.support import thesis_example

ROWS = "Subject To\n a: -x + é <= 2\n b: x + é <= 7\n c: x + 2 é <= 10\nEnd\n"
LP = "Minimize\n obj: (3 x + é + 1) / (x + 4 é + 1)\n" + ROWS
MPS = """NAME example
ROWS
 N top
 N bottom
 L a
 L b
 L c
COLUMNS
 x top 3 bottom 1
 x a -1 b 1
 x c 1
 é top 1 bottom 4
 é a 1 b 1
 é c 2
RHS
 rhs top -1 bottom -1
 rhs a 2 b 7
 rhs c 10
ENDATA
"""
EXPECTED = thesis_example(names=["x", "é"], row_names=["a", "b", "c"])


@pytest.fixture
def read(tmp_path):
    def read(content, name="m.lp", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return fracopt.read(path, **options)

    return read


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
@pytest.mark.parametrize(("text", "suffix"), [(LP, "LP"), (MPS, "mps")])
def test_as_people_save_them(read, text, suffix, encoding, newline):
    data = text.replace("\n", newline).encode(encoding)
    assert read(data, f"plano ação.{suffix}") == EXPECTED
    assert read(gzip.compress(data), f"m.{suffix}.GZ") == EXPECTED


def test_a_variable_in_two_encodings_is_not_taken_for_two(read):
    with pytest.raises(ProblemError, match="'é' is also spelt 'Ã©'"):
        read(MPS.encode().replace("é".encode(), b"\xe9", 1), "m.mps")


@pytest.mark.parametrize(
    "objective",
    [
        "MINIMISE\n(3x+é+1)/(x+4é+1)\n",
        "min\n obj:\n(\n3 x \\ a comment / with a slash\n + é\n+ 1)\n/\n(1 + 4*é + x)\n",
        "minimize (x + 2.0e0 x + é + 1) / (x + 4 é + 2 - 1)\n",
    ],
)
def test_ways_to_write_the_quotient(read, objective):
    assert read(objective + ROWS) == EXPECTED


def test_a_named_row_is_the_denominator_and_still_binds(read):
    plain = "Maximize\n 3 x + é\n" + ROWS
    by_row, by_variable = read(plain, denominator="c"), read(plain, denominator="é")
    assert (by_row.d.tolist(), by_row.beta, by_row.region) == ([1, 2], 0, EXPECTED.region)
    assert by_variable.d.tolist() == [0, 1]


def test_ranges_constants_and_bounds(read):
    region = read(
        "max\n x / y\nst\n 1 <= x + y + 2 <= 9\n 3 >= x - z\nbounds\n x free\n -inf <= y <= 4\n"
        "binary\n z\nend"
    ).region
    assert (region.row_lower.tolist(), region.row_upper.tolist()) == ([-1, -math.inf], [7, 3])
    assert region.upper.tolist() == [math.inf, 4, 1]
    assert region.integrality.tolist() == [False, False, True]


@pytest.mark.parametrize(
    ("name", "text", "error", "words"),
    [
        ("m.lp", "", ProblemError, "empty"),
        ("m.lp", b"\x89PNG\x00\x01", ProblemError, "binary"),
        ("m.mps", MPS.replace("x c", "x\x1b c"), ProblemError, "line 11: .*control character"),
        ("m.mps", MPS.replace("x c 1", "x c 1_0"), ProblemError, "line 11: '1_0' is not a number"),
        ("m.mps", MPS.replace("x c 1", "x c nan"), ProblemError, "line 11: 'nan' is not a number"),
        ("m.lp.gz", gzip.compress(LP.encode())[:-9], ProblemError, "cut off"),
        ("m.txt", LP, ProblemError, "must end in"),
        ("m.lp", MPS, ProblemError, "line 1: expected Minimize"),
        ("m.mps", LP, ProblemError, "line 1: 'Minimize' is not a section"),
        ("m.lp", LP.replace("End", ""), ProblemError, "line 6: the file is cut off"),
        ("m.lp", LP.replace("Subject", "Subjet"), ProblemError, "line 3: .*'Subjet'"),
        ("m.lp", LP.replace("2 é", "2,5 é"), ProblemError, "line 6: .*decimal point"),
        ("m.lp", LP.replace("<= 7", "<= 7 x"), ProblemError, "line 5"),
        ("m.lp", LP.replace("b: x +", "b: x"), ProblemError, "line 5"),
        ("m.lp", "max: 3x+2y;\nc1: x+y <= 4;", ProblemError, "lp_solve's LP dialect"),
        ("m.lp", LP.replace("é", "本店、").encode("cp932"), ProblemError, "save it as UTF-8"),
        ("m.lp", LP.encode("utf-16-be"), ProblemError, "save it as plain text in UTF-8"),
        ("m.lp", bz2.compress(LP.encode()), ProblemError, "an archive .*Unpack it"),
        ("m.lp", "Minimize multi-objectives\n" + ROWS, UnsupportedError, "several objectives"),
        ("m.lp", LP.replace("(3 x + é + 1)", "3 x + 1"), ProblemError, "write the quotient as"),
        ("m.lp", LP.replace("End", "General\n xx\nEnd"), ProblemError, "line 8: .*mean 'x'"),
        ("m.lp", LP + "c: x >= 1", ProblemError, "line 8: expected nothing after End"),
        ("m.lp", "min\n x + é\n" + ROWS, ProblemError, "--denominator.*Likely rows: b, c, a"),
        ("m.lp", LP.replace("b: x", "b: [ x ^ 2 ]"), UnsupportedError, "line 5: quadratic"),
        ("m.lp", LP.replace("b: x", "b: z = 1 -> x"), UnsupportedError, "line 5: indicator"),
        ("m.lp", LP.replace("End", "SOS\n s: S1:: x:1\nEnd"), UnsupportedError, "SOS"),
        ("m.lp", LP.replace("End", "Semi\n x\nEnd"), UnsupportedError, "semi-continuous"),
        ("m.lp", LP.replace("1)\n", "1) + x / é\n"), UnsupportedError, "line 2: .*further ratios"),
        ("m.mps", MPS.replace("ENDATA", ""), ProblemError, "cut off"),
        ("m.mps", MPS.replace("x c 1", "x d 1"), ProblemError, "line 11: 'd' is not among"),
        ("m.mps", MPS.replace("x c 1", "x c 1,5"), ProblemError, "line 11: '1,5' is not a number"),
        ("m.mps", MPS.replace("x c 1", "x b 1"), ProblemError, "line 11: .*twice"),
        ("m.mps", MPS.replace(" L a", " N a"), ProblemError, "3 N rows.*bottom, a"),
        ("m.mps", MPS.replace("ENDATA", "QUADOBJ\n x x 1\nENDATA"), UnsupportedError, "quadratic"),
        ("m.mps", MPS.replace("ENDATA", "BOUNDS\n SC b x 4\nENDATA"), UnsupportedError, "semi"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_bad_file_gets_one_message_with_its_name(read, name, text, error, words):
    with pytest.raises(error, match=f"{name}.*{words}"):
        read(text, name)


def test_missing_files_and_unknown_denominators(read, tmp_path):
    with pytest.raises(ProblemError, match=r"absent\.lp: it cannot be read"):
        fracopt.read(tmp_path / "absent.lp")
    with pytest.raises(ProblemError, match="Did you mean 'bottom'"):
        read(MPS, "m.mps", denominator="botom")


@pytest.mark.parametrize(
    "argument",
    [{"max_bytes": "9"}, {"max_bytes": math.nan}, {"denominator": ["a"]}, {"path": "\0.lp"}],
)
def test_a_bad_argument_is_named(argument):
    with pytest.raises(ProblemError, match=f"^{next(iter(argument))} must"):
        fracopt.read(**{"path": "m.lp"} | argument)


def test_the_size_limit_holds_for_what_gzip_expands_to(read):
    padded = (LP + " " * 100_000).encode()
    assert read(padded, max_bytes=len(padded)) == read(padded, max_bytes=None) == EXPECTED
    for data in (padded, gzip.compress(padded)):
        with pytest.raises(ProblemError, match="limit of 5000 bytes"):
            read(data, max_bytes=5000)


def by_pulp(path):
    import pulp

    model = pulp.LpProblem("m", pulp.LpMaximize)
    x, y = model.add_variable("x", 0, 4, "Integer"), model.add_variable("y", 2, None)
    model += 3 * x + y
    model += x - y <= 1.5
    (model.writeLP if path.endswith("lp") else model.writeMPS)(path)


def by_pyomo(path):
    import pyomo.environ as pyo

    model = pyo.ConcreteModel()
    model.x = pyo.Var([1], bounds=(0, 4), within=pyo.Integers)
    model.y = pyo.Var(bounds=(2, None))
    model.goal = pyo.Objective(expr=3 * model.x[1] + model.y, sense=pyo.maximize)
    model.row = pyo.Constraint(expr=(-99, model.x[1] - model.y, 1.5))
    model.write(path, io_options={"symbolic_solver_labels": True})


def by_highs(path):
    import highspy

    model = highspy.Highs()
    model.silent()
    x, y = model.addIntegral(0, 4, name="x"), model.addVariable(2, name="y")
    model.addConstr(x - y <= 1.5, name="row")
    model.maximize(3 * x + y)
    model.writeModel(path)


def by_mip(path):
    import mip

    model = mip.Model(solver_name=mip.CBC)
    x, y = model.add_var("x", ub=4, var_type=mip.INTEGER), model.add_var("y", lb=2)
    model.objective = mip.minimize(-3 * x - y)
    model += x - y <= 1.5
    model.write(path)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("writer", [by_pulp, by_pyomo, by_highs, by_mip])
def test_as_other_tools_write_them(tmp_path, writer, suffix):
    writer(str(tmp_path / f"m.{suffix}"))
    [path] = tmp_path.iterdir()
    assert abs(fracopt.solve(fracopt.read(path, denominator="y")).value) == pytest.approx(
        14.5 / 2.5
    )


def test_public_files_are_read_as_highs_reads_them_or_refused_by_name(reference):
    import highspy

    refused = {}
    for folder in ("formats", "netlib", "miplib3", "lp_status"):
        for path in sorted((reference.data / folder).glob("*.[lm]p*")):
            highs = highspy.Highs()
            highs.silent()
            if highs.readModel(str(path)) == highspy.HighsStatus.kError:
                continue
            rows, columns = highs.getLp().row_names_, highs.getLp().col_names_
            name = min(set(columns) - set(rows), default=None) or min(rows, default="")
            try:
                problem = fracopt.read(path, denominator=name)
            except fracopt.FracoptError as error:
                refused[Path(path).name] = str(error)
                continue
            model, region = reference.models.read_model(path), problem.region
            binding = np.isfinite(region.row_lower) | np.isfinite(region.row_upper)
            kept = np.isfinite(model["row_lower"]) | np.isfinite(model["row_upper"])
            differences = abs(region.A[binding] - model["A"][kept]).data
            assert (differences <= 1e-9).all(), path  # HiGHS drops entries this small
            assert problem.sense == str(highs.getLp().sense_)[10:13].lower(), path
            ours = problem.c, problem.alpha, region.lower, region.upper, region.integrality
            for value, key in zip(
                ours, ("c", "alpha", "lower", "upper", "integrality"), strict=True
            ):
                assert np.array_equal(value, model[key]), (path, key)
            for key in ("row_lower", "row_upper"):
                assert np.array_equal(getattr(region, key)[binding], model[key][kept]), (path, key)
    assert all(", line " in message and "/formats/" in message for message in refused.values()), (
        refused
    )
    assert len(refused) <= 6, refused


@pytest.mark.parametrize(
    ("cost", "value"), [("3.000000000000e+00", 12), ("-3.000000000000e0", -12)]
)
def test_both_meanings_of_pulp_s_sense_comment_find_the_maximiser(tmp_path, cost, value):
    lines = ["*SENSE:Maximize", "NAME m", "ROWS", " N OBJ", " N D", "COLUMNS", f" x OBJ {cost}"]
    lines += ["RHS", " RHS D -1", "BOUNDS", " UP BND x 4", "ENDATA"]
    (tmp_path / "m.mps").write_text("\n".join(lines))
    result = fracopt.solve(fracopt.read(tmp_path / "m.mps"))
    assert (result.x.tolist(), result.value) == ([4], value)
