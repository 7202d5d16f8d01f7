"""What our plugins need from inside python-mip, CBC and CPLEX. A new version may move any of it."""

import ast
import itertools
from pathlib import Path

import mip
import numpy as np
import pytest

import fracopt
from fracopt_cbc._solver import solve_with_cbc
from fracopt_mip import _hidden
from tests.plugins.installed import needs
from tests.support import small_knapsack, thesis_example

PLUGINS = Path(__file__).parents[2] / "plugins"


def private_names(path):
    """Those that the file imports from another library, or reads from an object but `self`."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Attribute) and ast.unparse(node.value) != "self":
            names = [node.attr]
        elif isinstance(node, ast.Import | ast.ImportFrom):
            dotted = [getattr(node, "module", ""), *(alias.name for alias in node.names)]
            names = [] if dotted[0].startswith("fracopt") else ".".join(dotted).split(".")
        else:
            continue
        yield from (name for name in names if name.startswith("_") and not name.endswith("__"))


def test_each_library_s_private_parts_are_used_in_one_file():
    used = {
        path.relative_to(PLUGINS).as_posix(): names
        for plugin in ("cbc", "cplex", "gurobi", "highs", "mip", "scip")
        for path in PLUGINS.glob(f"fracopt_{plugin}/**/*.py")
        if (names := set(private_names(path)))
    }
    assert used == {
        "fracopt_cplex/_model.py": {"_internal", "_procedural", "_pycplex", "_env", "_e", "_lp"},
        "fracopt_mip/_hidden.py": {"_model"},
    }


def test_one_word_of_cbc_s_record_tells_of_lazy_constraints_and_of_nothing_else():
    model = mip.Model(solver_name=mip.CBC)
    place = _hidden._place_of_lazy_constraints(mip, mip.cbc)
    assert place is not None, "CBC's record has changed: mend fracopt_mip/_hidden.py"
    x, model.verbose = model.add_var(ub=9, obj=-1, var_type=mip.INTEGER), 0
    model.add_constr(2 * x <= 7)
    model.add_cut(x <= 5)
    model.start = [(x, 1)]
    model.optimize()
    assert not _hidden._word(mip.cbc, model, place)
    model.add_lazy_constr(x <= 2)
    assert _hidden._word(mip.cbc, model, place)


def test_the_user_is_warned_if_cbc_s_lazy_constraints_cannot_be_seen(monkeypatch):
    model = mip.Model(solver_name=mip.CBC)
    uncached = _hidden._place_of_lazy_constraints.__wrapped__
    monkeypatch.setattr(_hidden, "_place_of_lazy_constraints", uncached)
    monkeypatch.setattr(_hidden, "_MOST_WORDS", 1)
    with pytest.warns(RuntimeWarning, match="cannot see lazy constraints"):
        assert fracopt.solve_model(model, model.add_var(lb=2)).value == 2


@pytest.mark.slow
def test_mip_s_interface_to_gurobi_can_still_be_asked_for_sos_sets():
    """Only the names are checked, as that interface does not run on the free licence."""
    from mip.gurobi import SolverGurobi

    assert {"get_int_attr", "update"} <= vars(SolverGurobi).keys()


def test_cbc_still_takes_the_parameter_increment():
    """CBC ignores a name that it does not know. With its default, it stops 4e-7 short here."""
    random = np.random.default_rng(3)
    weights = random.integers(10, 60, 10)
    gains, room = weights * (1 + random.uniform(0, 1e-7, 10)), weights.sum() // 2
    points = np.array(list(itertools.product((0, 1), repeat=10)))
    problem = fracopt.models.knapsack(gains, weights, weights, room, beta=1)
    answer = solve_with_cbc(problem, fracopt.WeightedSum(-1, 0), fracopt.SolverOptions())
    assert gains @ answer.x >= (points @ gains)[points @ weights <= room].max() - 1e-7


@needs("cplex")
@pytest.mark.parametrize(
    ("problem", "routine"), [(thesis_example, "CPXXlpopt"), (small_knapsack, "CPXXmipopt")]
)
def test_we_make_the_call_that_cplex_s_own_solve_makes(problem, routine, monkeypatch):
    from fracopt_cplex._model import Model, _pycplex

    calls, real = [], getattr(_pycplex, routine)
    monkeypatch.setattr(_pycplex, routine, lambda *handles: calls.append(handles) or real(*handles))
    model = Model(problem(), fracopt.SolverOptions())
    model._optimise()
    model.cplex.solve()
    model.close()
    ours, theirs = calls
    assert ours == theirs
