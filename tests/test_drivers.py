"""A plugin brings a new kind of problem, on public names alone: the example of the manual."""

import itertools
import math
import re
import types
from pathlib import Path

import attrs
import numpy as np
import pytest

import fracopt
from fracopt._run.limits import Limits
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
    with pytest.raises(fracopt.ProblemError, match=r"not example\.Product"):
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


class Riddle:
    """The least of x², from 1 up."""

    sense = "min"

    def flaw(self, x):
        return "it is below 1" if x < 1 else None

    def value_at(self, x):
        return x**2


def claiming(*fields):
    class Boaster:
        def __init__(self, context, problem): ...
        def run(self): ...
        def bounds(self):
            return 5.0, 0.0

        def solution(self):
            return fracopt.Solution(*fields)

    fracopt.register(plugin := driving({Riddle: Boaster}))
    try:
        return fracopt.solve(Riddle())
    finally:
        fracopt.unregister(plugin)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        (("optimal", 5.0, 5.0), "optimal needs a point"),
        (("unbounded", -math.inf, -math.inf), "unbounded needs a point"),
        (("infeasible", math.inf, 4.0, 2.0), "yet has a point"),
        (("limit", 4.5, 4.0, 2.0), "cuts off its own point"),
        (("limit", math.nan), "bound is NaN"),
        (("optimal", 0.25, 0.25, 0.5), "it is below 1"),
        (("optimal", 1.0, 1.0, 2.0), "the problem gives 4.0"),
        (("unbounded", -math.inf, 4.0, 2.0), "does not go with the value"),
        (("solved", 1.0, 1.0, 1.0), "with a Status"),
    ],
)
def test_a_solution_that_contradicts_itself_is_the_drivers_fault(fields, words):
    with pytest.raises(fracopt.PluginError, match=f"Boaster .*{words}"):
        claiming(*fields)


@pytest.mark.parametrize(("status", "value"), [("optimal", 4.0), ("not_attained", 3.0)])
def test_a_claim_with_an_open_gap_is_only_a_limit(status, value):
    result = claiming(status, 1.0, value, 2.0)
    assert (result.status, result.value, result.bound) == ("limit", 4, 1)
    assert "left a gap" in result.message


def test_a_bound_that_rounding_put_beyond_the_value_is_taken_back():
    result = claiming("optimal", 1 + 1e-12, 1.0, 1.0)
    assert (result.status, result.bound) == (fracopt.Status.OPTIMAL, 1)


def test_no_driver_is_given_a_backend_that_rejects_its_lp():
    context = fracopt.SolveContext(Limits())
    one_row = fracopt.Problem([1, 2], [1, 1], A_ub=[[1, 1]], b_ub=[1], bounds=(0, 1))
    special = context.choose_backend(one_row)
    assert (special.name, context.choose_general_backend(one_row.region).name) == (
        "knapsack",
        "highs",
    )
    relaxation = fracopt.Relaxation(context, one_row, special)
    relaxation.update(attrs.evolve(one_row.region, row_lower=np.ones(1), upper=np.full(2, np.inf)))
    assert relaxation.minimise(np.array([[1.0, 2.0]])).bounds == pytest.approx([1])
    answer = fracopt.CheckedOracle(context, thesis_example(), special).solve(fracopt.Parametric(0))
    assert answer.bound == 1
