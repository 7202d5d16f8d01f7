"""A plugin brings a new kind of problem, on public names alone: the example of the manual."""

import itertools
import re
import types
from pathlib import Path

import pytest

import fracopt
from tests.support import Tampered, thesis_example

PAGE = (Path(__file__).parent.parent / "docs/plugins.md").read_text("utf-8")
SOURCE = next(c for c in re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL) if "Driver" in c)
BEST = max(x * y for x, y in itertools.product(range(1, 21), repeat=2) if 2 * x + y <= 21)


@pytest.fixture(scope="module")
def example():
    module = types.ModuleType("example")
    exec(SOURCE, vars(module))
    return module


@pytest.fixture
def product(example):
    fracopt.register(example.plugin)
    yield example.Product(example.fence)
    fracopt.unregister(example.plugin)


def assert_stopped_truly(result):
    assert result.status == "limit"
    assert result.bound >= BEST
    assert result.x is None or result.value == result.x.prod() <= BEST


def test_it_uses_only_public_names():
    assert set(re.findall(r"\bfracopt\.(\w+)", SOURCE)) <= set(fracopt.__all__)


def test_it_gets_a_trace_and_progress(product, capsys):
    steps = []
    result = fracopt.solve(product, backend="scipy", callback=steps.append, progress=True)
    assert (result.value, result.strategy, result.backend) == (BEST, "ProductDriver", "scipy")
    assert (tuple(steps), steps[0].purpose, steps[-1].bound) == (
        result.trace,
        "setup",
        result.bound,
    )
    assert f"solves {result.solves}  best {BEST}" in capsys.readouterr().err


def test_it_gets_limits(product):
    for allowed in range(8):
        result = fracopt.solve(product, max_solves=allowed)
        assert_stopped_truly(result)
        assert result.solves == allowed
    assert "time limit" in fracopt.solve(product, time_limit=0).message
    assert fracopt.solve(product, callback=lambda step: step.index == 4).solves == 5


def test_it_gets_ctrl_c(product):
    def interrupt(call, problem, subproblem, answer):
        if call == 5:
            raise KeyboardInterrupt
        return answer

    with pytest.raises(fracopt.Interrupted) as stopped:
        fracopt.solve(product, backend=Tampered(interrupt))
    assert_stopped_truly(stopped.value.result)
    assert stopped.value.result.x is not None


def test_a_strategy_that_it_would_ignore_is_refused(product):
    with pytest.raises(fracopt.UnsupportedError, match="leave strategy out"):
        fracopt.solve(product, "dinkelbach")


def test_it_is_gone_with_its_plugin(example):
    with pytest.raises(fracopt.ProblemError, match="not Product"):
        fracopt.solve(example.Product(example.fence))


def driving(returned):
    return types.SimpleNamespace(fracopt_drivers=fracopt.hookimpl(lambda: returned))


def test_the_driver_of_a_subclass_goes_first(example):
    class Factors(fracopt.Problem):
        factors = example.fence

    fracopt.register(plugin := driving({Factors: example.ProductDriver}))
    try:
        assert fracopt.solve(Factors([1], [1], sense="max")).value == BEST
        assert fracopt.solve(thesis_example()).value == 1 / 3
    finally:
        fracopt.unregister(plugin)


@pytest.mark.parametrize(
    ("returned", "words"),
    [
        ([int], "must return a dict"),
        ({int: lambda problem: None}, r"called with \(context, problem\)"),
        ({int: type("Idle", (), {"__init__": lambda self, a, b: None})}, r"no method run\(\)"),
        ({fracopt.MinimaxProblem: lambda context, problem: None}, "Both .* a MinimaxProblem"),
    ],
)
def test_a_bad_driver_is_refused_when_it_registers(returned, words):
    with pytest.raises(fracopt.PluginError, match=words):
        fracopt.register(driving(returned))
