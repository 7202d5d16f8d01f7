"""Every kind of problem, held to every feature that makes sense for it."""

import math
import pickle

import attrs
import cvxpy as cp
import matplotlib.pyplot as plt
import numpy as np
import pulp
import pyomo.environ as pyo
import pytest

import fracopt
from fracopt import models
from fracopt.testing import DriverSuite
from tests.support import thesis_example

TOOLS = {"bounds": (0, 1), "integrality": 1, "sense": "max", "names": ["pump", "fan"]}
NO_ROOM = {"A_ub": [[1, 1], [-1, -1]], "b_ub": [1, -2], "row_names": ["room", "demand"]}
TWO_RATIOS = [[9, 1], [2, 1]], [[1, 5], [1, 4]]
LEGS = [("port", "hub"), ("hub", "port"), ("hub", "mine"), ("mine", "port")]


@attrs.frozen
class Menu:
    """A plugin's kind: the dish with the most taste for its price."""

    dishes: dict
    sense, objective_name, why_infeasible = "max", "value for money", "The menu is empty."

    def flaw(self, x):
        return None if x in self.dishes else "it is not on the menu"

    def value_at(self, x):
        return self.dishes[x][0] / self.dishes[x][1]

    def variables_at(self, x):
        return {dish: float(dish == x) for dish in self.dishes}


class MenuDriver:
    def __init__(self, context, problem):
        self.context, self.menu, self.x, self.bound = context, problem, None, math.inf

    def run(self):
        for dish in self.menu.dishes:
            self.context.time_left()
            self.x = max([dish, self.x or dish], key=self.menu.value_at)
            self.context.record("tasting", "palate", fracopt.Outcome.SOLVED)
        self.bound = -math.inf if self.x is None else self.bounds()[0]

    def bounds(self):
        return math.nan if self.x is None else self.menu.value_at(self.x), self.bound

    def solution(self):
        status = "limit" if self.bound == math.inf else "optimal" if self.x else "infeasible"
        return fracopt.Solution(fracopt.Status(status), self.bound, self.bounds()[0], self.x)


@pytest.fixture(autouse=True)
def _menus():
    class Menus:
        @fracopt.hookimpl
        def fracopt_drivers(self):
            return {Menu: MenuDriver}

    fracopt.register(plugin := Menus())
    yield
    fracopt.unregister(plugin)


def cvxpy_model(objective, infeasible=False):
    mix = cp.Variable(2, nonneg=True, name="mix")
    return cp.Problem(cp.Maximize(objective(mix)), [cp.sum(mix) == 1, mix[0] >= 2 * infeasible])


def pyomo_model(infeasible=False):
    model = pyo.ConcreteModel()
    model.pump, model.fan = pyo.Var(within=pyo.Binary), pyo.Var(within=pyo.Binary)
    model.demand = pyo.Constraint(expr=model.pump + model.fan >= 3 * infeasible)
    ratio = (9 * model.pump + model.fan) / (model.pump + 5 * model.fan + 1)
    model.gain = pyo.Objective(expr=ratio, sense=pyo.maximize)
    return model


def pulp_model(infeasible=False):
    model = pulp.LpProblem("plan", pulp.LpMaximize)
    pump = model.add_variable("pump", 0, 1)
    model += 9 * pump
    model += pump >= 2 * infeasible, "demand"
    return model


def square_and_four(x):
    return x * x + 4


def least_of_three(a, b):
    return min([1.0, 2.0, 3.0], key=lambda x: a * square_and_four(x) + b * x)


def plain(kind, *data, **fixed):
    return lambda infeasible=False: kind(*data, **fixed, **NO_ROOM if infeasible else {})


@attrs.frozen
class Kind:
    make: object
    optimum: float
    printed: str  # a word of the solution
    chosen: object = None
    is_model: bool = False
    conflicting: str | None = None  # a word of the conflict, if the rows are linear
    can_be_infeasible: bool = True
    has_a_plane: bool = False

    def solved(self, problem, **options):
        return (fracopt.solve_model if self.is_model else fracopt.solve)(problem, **options)


def ours(make, optimum, printed, **more):
    return Kind(make, optimum, printed, ["pump"], conflicting="demand", **more)


KINDS = {
    "one ratio": ours(
        plain(fracopt.Problem, [9, 1], [1, 5], beta=1, **TOOLS), 4.5, "pump", has_a_plane=True
    ),
    "minimax": ours(plain(fracopt.MinimaxProblem, *TWO_RATIOS, beta=1, **TOOLS), 1, "worst"),
    "sum": ours(plain(fracopt.SumProblem, *TWO_RATIOS, beta=1, **TOOLS), 5.5, "numerator"),
    "logarithms": ours(
        plain(fracopt.LogRatioProblem, *TWO_RATIOS, alpha=1, beta=1, **TOOLS),
        math.log(5 * 1.5),
        "weighted log",
    ),
    "oracle": Kind(
        lambda: fracopt.OracleProblem(least_of_three, square_and_four, float),
        4,
        "2",
        can_be_infeasible=False,
        has_a_plane=True,
    ),
    "cycle": Kind(
        lambda infeasible=False: models.cycle(
            LEGS[:1] if infeasible else LEGS, [3] if infeasible else [3, 3, 9, 8], 2, sense="max"
        ),
        20 / 6,
        "mine",
        [LEGS[0], LEGS[2], LEGS[3]],
        has_a_plane=True,
    ),
    "path": Kind(
        lambda infeasible=False: models.path(
            LEGS[:3], [3, 3, 9], 2, *["port", "mine"][:: -1 if infeasible else 1]
        ),
        3,
        "mine",
        [LEGS[0], LEGS[2]],
        has_a_plane=True,
    ),
    "tree": Kind(
        lambda infeasible=False: models.spanning_tree(
            [("port", "hub"), ("mine", "mine" if infeasible else "hub")], [3, 9], 2
        ),
        3,
        "mine",
        [("port", "hub"), ("mine", "hub")],
        has_a_plane=True,
    ),
    "assignment": Kind(
        lambda: models.assignment([[1, 5], [5, 1]], 1, sense="max"),
        5,
        "(0, 1)",
        [(0, 1), (1, 0)],
        can_be_infeasible=False,
        has_a_plane=True,
    ),
    "plugin's": Kind(
        lambda infeasible=False: Menu({} if infeasible else {"soup": (3, 2), "stew": (8, 4)}),
        2,
        "stew",
        ["stew"],
    ),
    "CVXPY, linear": Kind(
        lambda infeasible=False: cvxpy_model(lambda x: x[0] / (1 + cp.sum(x)), infeasible),
        0.5,
        "mix[0]",
        is_model=True,
        conflicting="mix",
        has_a_plane=True,
    ),
    "CVXPY, convex": Kind(
        lambda infeasible=False: cvxpy_model(
            lambda x: np.array([8, 5]) @ x / cp.norm(x), infeasible
        ),
        89**0.5,
        "mix[1]",
        is_model=True,
        has_a_plane=True,
    ),
    "Pyomo": ours(pyomo_model, 4.5, "pump", is_model=True, has_a_plane=True),
    "PuLP": ours(pulp_model, 9, "pump", is_model=True, has_a_plane=True),
}


def each(condition=lambda kind: True):
    names = [name for name, kind in KINDS.items() if condition(kind)]
    return pytest.mark.parametrize("kind", [KINDS[name] for name in names], ids=names)


@each()
def test_the_solution_is_shown(kind):
    result = kind.solved(kind.make())
    assert (result.status, result.value) == ("optimal", pytest.approx(kind.optimum, rel=1e-5))
    for text in str(result), result._repr_html_():
        assert kind.printed in text
        assert "array(" not in text
    assert result.variables
    assert kind.chosen is None or result.chosen == kind.chosen


@each()
def test_verify_accepts_the_result_and_no_other_value(kind):
    result = kind.solved(problem := kind.make())
    assert "Checked: the value at the point" in str(fracopt.verify(problem, result))
    other = attrs.evolve(result, value=result.value + 1, bound=result.bound + 1)
    with pytest.raises(fracopt.VerificationError):
        fracopt.verify(problem, other)


@each()
def test_each_listed_backend_solves_it(kind):
    for name, backend in fracopt.backends(kind.make()).items():
        if not getattr(backend, "only_when_named", False):
            result = kind.solved(kind.make(), backend=name)
            assert (name, result.value) == (name, pytest.approx(kind.optimum, rel=1e-5))


@each()
def test_a_stopped_run_says_what_stopped_it(kind):
    result = kind.solved(kind.make(), time_limit=0)
    assert result.status == "limit"
    assert "time limit" in str(result)


@each()
def test_a_result_can_be_pickled(kind):
    result = kind.solved(kind.make())
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.status, copy.value, copy.message) == (result.status, result.value, result.message)


@each(lambda kind: kind.can_be_infeasible)
def test_an_infeasible_one_says_so_and_verifies(kind):
    result = kind.solved(problem := kind.make(infeasible=True))
    assert (result.status, result.x, result.variables) == ("infeasible", None, {})
    assert result.message in str(result)
    assert fracopt.verify(problem, result).status == "infeasible"


@each(lambda kind: kind.conflicting)
def test_a_conflict_is_found_by_name(kind):
    assert kind.conflicting in str(fracopt.conflict(kind.make(infeasible=True)))
    assert fracopt.conflict(kind.make()) is None


@each(lambda kind: kind.has_a_plane)
def test_the_plot_has_the_best_point(kind):
    result = kind.solved(kind.make())
    axes = result.plot().axes[0]
    marked = [tuple(xy) for line in axes.lines for xy in line.get_xydata()]
    marked += [tuple(xy) for dots in axes.collections for xy in dots.get_offsets()]
    plt.close(axes.figure)
    assert pytest.approx((result.denominator, result.numerator)) in marked


class TestOurDrivers(DriverSuite):
    examples = (
        *((kind.make(), kind.optimum) for kind in KINDS.values() if not kind.is_model),
        *(
            (kind.make(infeasible=True), math.nan)
            for kind in KINDS.values()
            if kind.can_be_infeasible and not kind.is_model
        ),
        (thesis_example(), 1 / 3),
        (fracopt.Problem([1], [0], beta=1, sense="max"), math.inf),
        (fracopt.MinimaxProblem([[1], [-1]], [[1], [0]], alpha=[0, 1], beta=1), 1.5 - 1.25**0.5),
        (fracopt.SumProblem([[1], [0]], [[0], [1]], alpha=[0, 4], beta=1, bounds=(0, 9)), 3),
    )


FAULTS = {
    "gave optimal 1.5": ("run", lambda self: vars(self).update(x="soup", bound=1.5)),
    "cuts off the optimum": ("bounds", lambda self: (2.0 if self.x else math.nan, 1.0)),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_the_suite_finds_a_drivers_fault(fault, monkeypatch):
    monkeypatch.setattr(MenuDriver, *FAULTS[fault])
    suite = DriverSuite()
    suite.examples = [(Menu({"stew": (8, 4), "soup": (3, 2)}), 2)]
    with pytest.raises(AssertionError, match=fault):
        suite.test_known_answers()


def test_the_suite_finds_a_driver_that_ignores_limits(monkeypatch):
    monkeypatch.setattr(fracopt.SolveContext, "time_left", lambda self: math.inf)
    suite = DriverSuite()
    suite.examples = [(KINDS["plugin's"].make(), 2)]
    with pytest.raises(AssertionError, match="max_solves=0"):
        suite.test_limits_keep_a_true_result()


def test_the_driver_suite_runs_the_strategy_that_it_is_given():
    class Suite(fracopt.testing.DriverSuite):
        examples = ((fracopt.Problem([1], [1], beta=1, bounds=(1, 2)), 0.5),)
        strategy = "no-such-strategy"

    with pytest.raises(fracopt.FracoptError, match="no-such-strategy"):
        Suite().test_known_answers()
