"""One model as each tool wrote it, in `written/TOOL[-VARIATION].FORMAT`.

They are HiGHS 1.16, SCIP from PySCIPOpt 6.3, Gurobi 14, CPLEX 22.2, GLPK 5.0, CBC 2.10,
OR-Tools 9.15, PuLP 3.3, Pyomo 6.11, linopy 0.10 and lp_solve 5.5.2.5. Tools rename variables and
restate ranges, so a variable is known by its cost, and a row by what it allows.
"""

import re
from math import inf
from pathlib import Path

import numpy as np
import pytest

import fracopt

WRITTEN = Path(__file__).parent / "written"
# Cost, bounds and integrality. Five more variables, of each kind, are in no row and cost nothing.
VARIABLES = [
    *[(3, 0, 4, 1), (-5, 2, inf, 0), (7, -inf, inf, 0), (11, -inf, 3, 0), (13, -5, -1, 0)],
    *[(17, 2.5, 2.5, 0), (19, 0, 1, 1), (23, 0, inf, 1), (0.29, -inf, inf, 1), (31, 0, inf, 0)],
    *[(37, 2, inf, 1), (41, -inf, -2, 1)],
]
ROWS = [
    (-inf, {0: 1, 1: 1, 7: 2, 9: 1, 10: 1}, 30.5),
    (-20, {3: 1, 4: 1, 6: -3, 11: 1}, inf),
    (1.5, {0: -1, 2: 1, 5: 0.001}, 1.5),
    (-3.5, {8: 1, 9: -1}, 8.25),
    (1, {6: 1, 7: 1, 9: 1}, 6),
]
WITHOUT_CONSTANT = ("cbc.lp", "pulp", "linopy")  # the file does not hold it
REFUSED = {
    "lp_solve.lp": "lp_solve's LP dialect",
    "lp_solve.mps": r"line \d+: lp_solve writes the objective's constant with either sign",
    "gurobi-digit.lp": "line 3: '2x' could be arithmetic, or a name that Gurobi wrote",
    "highs-digit.lp": "line 3: .*HiGHS may have written a name here that LP cannot hold",
    "scip-space.lp": "line 6: .*SCIP may have written a name here that LP cannot hold",
    "scip-space.mps": "a name may hold spaces only in fixed columns",
    "scip-semi.lp": "line 10: SCIP's bounddisjunction constraints are not supported",
    "glpk-max-repeat.mps": "the row 'le' is given twice",
}
MODELS = sorted(path.name for path in WRITTEN.iterdir() if path.suffix in (".lp", ".mps"))


def read(path):
    return fracopt.read(path, denominator="x1" if path.stem == "linopy" else "den")


def half_spaces(rows):
    return {
        (tuple(terms), side, value)
        for lower, terms, upper in rows
        for side, value in enumerate((lower, upper))
        if any(terms) and abs(value) < inf
    }


def model_in(problem):
    """The variables, the constant and the rows, without the variables that a tool has added."""
    region, A = problem.region, problem.region.A.toarray()
    own = [problem.c.tolist().index(cost) for cost, *_ in VARIABLES]
    columns = np.c_[problem.c, region.lower, region.upper, region.integrality]
    constant, lower, upper = problem.alpha, region.row_lower.copy(), region.row_upper.copy()
    for j in set(range(len(columns))) - set(own):
        cost, low, high, _ = columns[j]
        for i in np.flatnonzero(A[:, j]):
            if np.count_nonzero(A[i]) == 1:
                low = high = region.row_lower[i]
            least, most = sorted(A[i, j] * np.array([low, high]))
            lower[i], upper[i] = lower[i] - most, upper[i] - least
        if cost:
            assert low == high
            constant += cost * low
    rows = half_spaces(zip(lower, A[:, own], upper, strict=True))
    return list(map(tuple, columns[own])), problem.sense, constant, rows


def written_model(name):
    sense = "max" if "-max" in name else "min"
    constant = 100 if "-" in name.replace("-fixed", "") else -7.5
    rows = [(low, [terms.get(j, 0) for j in range(12)], high) for low, terms, high in ROWS]
    return VARIABLES, sense, constant * (not name.startswith(WITHOUT_CONSTANT)), half_spaces(rows)


@pytest.mark.parametrize("name", [name for name in MODELS if name not in REFUSED])
def test_it_reads_as_the_model_that_was_written(name):
    assert model_in(read(WRITTEN / name)) == written_model(name)


@pytest.mark.parametrize("name", REFUSED)
def test_or_is_refused_with_its_cause(name):
    with pytest.raises(fracopt.FracoptError, match=REFUSED[name]):
        read(WRITTEN / name)


@pytest.fixture
def edited(tmp_path):
    def edited(name, *changes):
        text = (WRITTEN / name).read_text()
        for old, new in changes:
            assert old in text
            text = text.replace(old, new)
        (tmp_path / name).write_text(text, "utf-8")
        return tmp_path / name

    return edited


@pytest.mark.parametrize(
    "name", ["gurobi-hyphen.lp", "glpk.lp", "glpk.mps", "cbc.lp", "ortools.lp"]
)
@pytest.mark.parametrize("change", [(" ", "\u00a0"), (" ", "\t"), ("\n", " \r\n")])
def test_a_tool_is_known_however_the_file_is_spaced(edited, name, change):
    assert model_in(read(edited(name, change))) == written_model(name)


def test_hyphenated_names_stay_whole_in_a_quotient_that_is_added(edited):
    path = edited(
        "gurobi-hyphen.lp", ("Minimize", "Minimize ("), ("Subject", ")/(line-1+2den)\nSubject")
    )
    problem = fracopt.read(path)
    assert dict(zip(problem.names, problem.d, strict=True)).items() >= {("line-1", 1), ("den", 2)}
    assert (problem.d.sum(), problem.beta) == (3, 0)


@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        ("gurobi-hyphen.lp", ("line-1", "den-1"), "'den-1' could be arithmetic"),
        ("gurobi-hyphen.lp", ("LP format", "mine"), "'line-1' could be a name or a difference"),
        ("glpk.lp", ("0 uf", "0 uf - 7.5"), "line 6: GLPK put the objective's constant"),
    ],
)
def test_an_edit_that_leaves_two_readings(edited, name, change, words):
    with pytest.raises(fracopt.ProblemError, match=words):
        read(edited(name, change))


def test_a_tool_s_unused_variable_is_no_typo(edited):
    assert "W" in read(edited("highs.lp", ("u1", "W"))).names


def read_text(folder, text, **options):
    (path := folder / "model.lp").write_text(text)
    return fracopt.read(path, **options)


@pytest.mark.parametrize(
    ("row", "more", "value"),
    [
        ("x + 2 y + Rgcost = 8", "", 1.75),  # Gurobi's
        ("x + 2 y - Rgcost = 2", "", 1.75),  # CPLEX's
        ("x + 2 y + Rgcost = 8", "other: Rgcost + x <= 99", 6.5 / 8),
    ],
)
def test_a_ranged_row_is_a_denominator_without_its_slack(tmp_path, row, more, value):
    text = f"Max\n 3 x + y\nst\n cost: {row}\n {more}\nBounds\n x <= 1\n y <= 4\n Rgcost <= 6\nEnd"
    problem = read_text(tmp_path, text, denominator="cost")
    assert fracopt.solve(problem).value == pytest.approx(value)


def test_pyomos_names_with_brackets_in_an_index(tmp_path):
    import pyomo.environ as pyo

    model, keys = pyo.ConcreteModel(), ["Fe(OH)3", "a)b", "c((d))e", "f(g", *"hijklmnopqrstuvwxyz"]
    model.x, model.t = pyo.Var(keys, bounds=(0, 4)), pyo.Var(bounds=(1, 2))
    model.room = pyo.Constraint(expr=sum(model.x.values()) + model.t <= 6)
    model.goal = pyo.Objective(expr=3 * model.x[keys[0]] + model.x[keys[1]], sense=pyo.maximize)
    model.write(path := str(tmp_path / "m.lp"), io_options={"symbolic_solver_labels": True})
    problem = fracopt.read(path, denominator="t")
    assert (len(problem.c), fracopt.solve(problem).value) == (len(keys) + 1, pytest.approx(13))


@pytest.mark.parametrize("padding", [0, 40])
def test_repeated_terms_that_cancel_leave_nothing(tmp_path, padding):
    terms = "x + y" + "".join(f" + z{k}" for k in range(padding)) + " - 0.7 x - 0.3 x + w"
    rows = "".join(f" r{k}: {terms} <= 5\n" for k in range(3))
    problem = read_text(tmp_path, f"Max\n (2 x + y) / ({terms})\nst\n{rows}End")
    assert (problem.d[0], problem.d[1]) == (0, 1)
    assert problem.region.A[:, [0]].nnz == 0


def with_a_variable_named_constant(path, cost, constant, upper):
    gp = pytest.importorskip("gurobipy")
    with gp.Env(params={"OutputFlag": 0}) as env, gp.Model(env=env) as model:
        own, den = model.addVar(0, upper, name="Constant"), model.addVar(1, 4, name="den")
        model.setObjective(cost * own + den + constant)
        model.addConstr(own + den <= 9)
        model.write(str(path))
    return path


@pytest.mark.parametrize("upper", [4, inf])
@pytest.mark.parametrize("constant", [5, 1, -1, -2.5, 0])
def test_a_variable_named_constant_is_not_gurobi_s_constant(tmp_path, constant, upper):
    problem = read(with_a_variable_named_constant(tmp_path / "m.lp", 2, constant, upper))
    assert (problem.names, problem.c.tolist()) == (("Constant", "den"), [2, 1])
    assert problem.alpha == constant
    assert (problem.region.lower[0], problem.region.upper[0]) == (0, upper)


def test_a_constant_that_could_be_a_fixed_variable_is_refused(tmp_path):
    with pytest.raises(fracopt.ProblemError, match="line 3: 'Constant' could be a variable"):
        read(with_a_variable_named_constant(tmp_path / "m.lp", 0, 5, inf))


def test_a_variable_named_constant_is_not_or_tools_constant(tmp_path):
    text = (WRITTEN / "ortools.lp").read_text()
    (tmp_path / "m.lp").write_text(re.sub(r"(?<= )a\b", "Constant", text))
    problem = read(tmp_path / "m.lp")
    assert (problem.alpha, problem.names[0], problem.c[0]) == (-7.5, "Constant", 3)
    assert (problem.region.lower[0], problem.region.upper[0]) == (0, 4)


@pytest.mark.parametrize("has_and", [False, True])
def test_scip_s_mps_file_that_lost_a_constraint_is_refused(tmp_path, has_and):
    model = pytest.importorskip("pyscipopt").Model()
    a, b, c = (model.addVar(name, vtype="B") for name in "abc")
    model.addCons(a + model.addVar("den", lb=1) <= 9)
    if has_and:
        model.addConsAnd([a, b], c)
    model.writeProblem(str(path := tmp_path / "m.mps"), verbose=False)
    assert len(read(path).row_names) == (3 if has_and else 1)
    model.addConsXor([a, b], True)
    model.writeProblem(str(path), verbose=False)
    with pytest.raises(fracopt.ProblemError, match=r"line 4: SCIP counts \d constraints.* xor"):
        read(path)
