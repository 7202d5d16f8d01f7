import dataclasses
import os
import subprocess
import sys
import textwrap
import types

import pytest

import fracopt
from fracopt import PluginError
from fracopt.testing._check import linear_plugins
from tests.support import Plugin, Tampered, registered, thesis_example


def honest(name, **members):
    return type("Backend", (Tampered,), members)(lambda *call: call[-1], name)


@dataclasses.dataclass
class Shifted:
    name: str = "shifted"
    shift: float = 0.0

    def rejects(self, problem):
        return None

    def run(self, search):
        q = self.shift
        while not search.finished:
            q = search.ask(fracopt.Parametric(q)).ratio


def test_a_registered_plugin_is_used_until_it_is_removed():
    with registered(backends=[honest("mine")], strategies=[Shifted()]):
        result = fracopt.solve(thesis_example(), "shifted", "mine", shift=0.25)
        assert (result.backend, result.trace[0].q, result.success) == ("mine", 0.25, True)
        assert fracopt.solve(thesis_example()).backend == "highs"
    assert "mine" not in fracopt.backends()
    assert "shifted" not in fracopt.strategies()


def test_a_plugin_can_win_the_defaults():
    eager = type("Eager", (Shifted,), {"priority": lambda self, problem, backend: 99})()
    with registered(backends=[honest("mine", priority=lambda *_: 99)], strategies=[eager]):
        result = fracopt.solve(thesis_example())
    assert (result.strategy, result.backend) == ("shifted", "mine")


def test_an_unavailable_backend_says_how_to_install_it():
    absent = honest("absent", missing=lambda self: fracopt.missing_extra("no_such_module", "cbc"))
    with registered(backends=[absent]):
        assert "absent" not in fracopt.backends()
        with pytest.raises(fracopt.UnsupportedError, match=r"pip install 'fracopt\[cbc\]'"):
            fracopt.solve(thesis_example(), backend="absent")


def module_with(**functions):
    module = types.ModuleType("broken_plugin")
    for name, function in functions.items():
        setattr(module, name, fracopt.hookimpl(function))
    return module


@pytest.mark.parametrize(
    ("plugin", "words"),
    [
        (Plugin(backends=[honest("highs")]), "'highs' is used by both 'fracopt_highs' and 'test"),
        (Plugin(strategies=[Shifted("charnes_cooper")]), "both 'fracopt_charnes_cooper' and"),
        (Plugin(strategies=[Shifted("auto")]), "'auto' is used by both"),
        (Plugin(strategies=[Shifted(), Shifted()]), "'shifted' is used by both"),
        (Plugin(backends=[honest("fine")], strategies=[Shifted]), "as a class"),
        (Plugin(strategies=[object()]), "has no name"),
        (Plugin(backends=[Shifted()]), r"'test plugin'.*no method open\(problem\)"),
        (Plugin(backends=[honest("x", rejects=lambda self: None)]), r"rejects\(problem\)"),
        (Plugin(strategies=Shifted()), "must return a list"),
        (module_with(), "'broken_plugin' implements no hook"),
        (module_with(fracopt_backend=lambda: [None]), "'broken_plugin'.*fracopt_backend"),
        (module_with(fracopt_backends=lambda extra: []), "'broken_plugin'"),
        (module_with(fracopt_backends=lambda: 1 / 0), "'broken_plugin'.*division"),
    ],
)
def test_a_malformed_plugin_is_refused_by_name_and_leaves_nothing(plugin, words):
    before = dict(fracopt.backends()), list(fracopt.strategies())
    with pytest.raises(PluginError, match=words):
        fracopt.register(plugin)
    assert (dict(fracopt.backends()), list(fracopt.strategies())) == before
    with pytest.raises(PluginError, match="not registered"):
        fracopt.unregister(plugin)


def test_registering_twice_is_refused():
    with registered() as plugin, pytest.raises(PluginError, match="already registered"):
        fracopt.register(plugin)


def beside_a_stranger(folder, plugin, script):
    """What a new process writes to its two streams, with this plugin installed."""
    info = folder / "stranger-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: stranger\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[fracopt]\nstranger = stranger\n")
    (folder / "stranger.py").write_text(plugin)
    start = "import fracopt\nproblem = fracopt.Problem([2], [1], alpha=1, beta=1)\n"
    done = subprocess.run(
        [sys.executable, "-c", start + textwrap.dedent(script)],
        env=os.environ | {"PYTHONPATH": str(folder)},
        capture_output=True,
        text=True,
    )
    return done.stdout, done.stderr


@pytest.mark.parametrize("plugin", ["import no_licence", "raise SystemExit('no_licence')"])
def test_an_installed_plugin_that_fails_to_import_only_warns(tmp_path, plugin):
    out, err = beside_a_stranger(tmp_path, plugin, "print(fracopt.solve(problem).value)")
    assert (out, "'stranger'" in err, "no_licence" in err) == ("1.0\n", True, True)


def test_ctrl_c_as_a_plugin_loads_loses_none_and_loading_takes_none_of_the_time_limit(tmp_path):
    plugin = """
        import time, fracopt
        interrupts = [KeyboardInterrupt]
        fracopt.backends()

        @fracopt.hookimpl
        def fracopt_backends():
            if interrupts:
                raise interrupts.pop()
            clock = time.perf_counter
            time.perf_counter = lambda: clock() + 3600
            return [type("Slow", (type(fracopt.backends()["highs"]),), {"name": "slow"})()]
    """
    script = """
        try:
            fracopt.solve(problem)
        except KeyboardInterrupt:
            print(fracopt.solve(problem, time_limit=1000).status, "slow" in fracopt.backends())
    """
    assert beside_a_stranger(tmp_path, textwrap.dedent(plugin), script) == ("optimal True\n", "")


@pytest.mark.parametrize(
    "members", [{"rejects": lambda self, problem: 1 / 0}, {"priority": lambda *_: None}]
)
def test_a_backend_that_fails_when_asked_is_passed_over(members):
    with (
        registered(backends=[honest("faulty", **members)]),
        pytest.warns(RuntimeWarning, match="'faulty' was passed over"),
    ):
        assert fracopt.solve(thesis_example()).success


def test_a_backend_that_runs_only_when_named_is_never_chosen():
    licensed = honest("licensed", only_when_named=True, priority=lambda *_: 99, solver="other")
    problem = fracopt.Problem([1, 2], [3, 1], alpha=2, beta=1, A_ub=[[-1, 1]], b_ub=[1])
    with registered(backends=[licensed]):
        fracopt.verify(problem, fracopt.solve(problem))
        assert "licensed" not in [*fracopt.backends(problem), *linear_plugins()[1]]
        assert licensed.calls == 0
        assert fracopt.solve(problem, backend="licensed").backend == "licensed"


@pytest.mark.parametrize(
    ("arguments", "options", "advice"),
    [
        (["absent.solver"], {}, "pip install absent"),
        (["absent"], {"package": "absent-py"}, "pip install absent-py"),
        (["absent", "fast"], {"package": "mine"}, "pip install 'mine[fast]'"),
    ],
)
def test_missing_extra_names_a_strangers_package(arguments, options, advice):
    assert fracopt.missing_extra(*arguments, **options).endswith(advice)
    assert fracopt.missing_extra("scipy.optimize", **options) is None


def test_those_that_reject_a_problem_are_those_that_cannot_solve_it():
    takers = {name for name, b in fracopt.backends().items() if not b.rejects(thesis_example())}
    assert all(fracopt.solve(thesis_example(), backend=name).success for name in takers)
    assert "assignment" not in takers
    assert set(fracopt.backends(thesis_example())) == takers - {"gurobi", "cplex"}


def test_the_backends_for_a_problem_come_in_order_of_priority():
    knapsack = fracopt.models.knapsack([1], [1], [1], 1, beta=1)
    with registered(backends=[honest("mine", priority=lambda *_: 40)]):
        assert list(fracopt.backends(knapsack))[:3] == ["knapsack", "mine", "highs"]
