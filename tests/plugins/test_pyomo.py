import random
import subprocess
import sys

import numpy as np
import pyomo.core.base
import pyomo.environ as pyo
import pytest
from pyomo import dae, gdp, network
from pyomo.repn.beta.matrix import compile_block_linear_constraints

import fracopt_pyomo
from fracopt import NormalForm, ProblemError, SumProblem, UnsupportedError, solve_model
from tests.plugins.plans import plan_in_pyomo


def pyomo_model(objective):
    model = pyo.ConcreteModel()
    model.x, model.y, model.z = (pyo.Var(bounds=(1, 4)) for _ in range(3))
    model.z.fix(2)
    model.p = pyo.Param(initialize=3, mutable=True)
    model.block = pyo.Block()
    model.block.share = pyo.Constraint(expr=model.x / (model.x + model.y) <= 0.75)
    model.off = pyo.Constraint(expr=model.x <= 1)
    model.off.deactivate()
    model.goal = pyo.Objective(expr=objective(model), sense=pyo.maximize)
    return model


def test_pyomo_factors_offsets_parameters_fixed_variables_and_blocks():
    model = pyomo_model(lambda m: 5 - m.p * (-(m.z * m.x) / m.y) / 2 + 1 / m.y)
    assert solve_model(model).value == pytest.approx(15) == pyo.value(model.goal)


@pytest.mark.parametrize(
    "objective",
    [
        lambda m: m.x * m.y / m.x,
        lambda m: m.x / (m.y + m.y / m.x),
        lambda m: m.x / (m.z - 2),
        lambda m: m.y * pyo.log(0 * m.x),
        lambda m: pyo.sin(m.x),
    ],
)
def test_pyomo_terms_that_cannot_be_handled_are_named(objective):
    with pytest.raises(UnsupportedError, match=r"The term .*x"):
        solve_model(pyomo_model(objective))


def test_pyomo_components_that_are_no_expression_are_named():
    model, *_ = plan_in_pyomo()
    model.many = pyo.Var([1, 2])
    for value in (model.many, model.row):
        with pytest.raises(ProblemError, match="denominator must be one Pyomo expression"):
            solve_model(model, denominator=value)


@pytest.mark.parametrize("kind", [lambda: pyo.Param(mutable=True), pyo.Var, pyo.Expression])
@pytest.mark.parametrize(
    "use",
    [
        lambda m: m.goal.set_value(m.x / (m.y + m.unset)),
        lambda m: m.row.set_value(m.unset * m.x <= 3),
        lambda m: m.row.set_value(m.x <= m.unset),
    ],
)
def test_pyomo_constants_without_a_value_are_named_if_used(kind, use, caplog):
    model, *_ = plan_in_pyomo()
    model.unset = kind()
    if kind is pyo.Var:
        model.unset.fix()
    assert solve_model(model).value == pytest.approx(9)
    use(model)
    with pytest.raises(ProblemError, match=r"unset .* has no value"):
        solve_model(model)
    assert not caplog.records


def test_a_pyomo_bound_without_a_value_is_named():
    model, y, _ = plan_in_pyomo()
    model.unset = pyo.Param(mutable=True)
    y.setub(model.unset)
    with pytest.raises(ProblemError, match=r"unset .* has no value"):
        solve_model(model)


def test_pyomo_s_solver_is_a_context_manager():
    model, y, _ = plan_in_pyomo()
    fracopt_pyomo.register()
    with pyo.SolverFactory("fracopt") as solver:
        solver.solve(model, denominator=y)
    assert (model.x.value, y.value) == pytest.approx((9, 10))


def box(objective, *rows, sense=pyo.maximize):
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(bounds=(1, 3)), pyo.Var(bounds=(2, 9))
    model.r, model.s, model.zero = pyo.Var(), pyo.Var(), pyo.Param(initialize=0, mutable=True)
    model.rows = pyo.ConstraintList()
    for row in rows:
        model.rows.add(row(model))
    model.goal = pyo.Objective(expr=objective(model), sense=sense)
    return model


@pytest.mark.parametrize(
    ("objective", "rows", "best"),
    [
        (lambda m: 1 / (m.x + m.y) * m.x, [], 0.6),
        (lambda m: m.x * (m.x + m.y) ** -1, [], 0.6),
        (lambda m: 1 / (1 + m.y / m.x), [], 0.6),
        (lambda m: m.x / m.y + m.zero * (m.x * m.y), [], 1.5),
        (lambda m: pyo.Expr_if(m.zero >= 1, m.x * m.y, pyo.exp(m.zero) * m.x / m.y), [], 1.5),
        (lambda m: -abs(m.x / m.y - 2), [], -0.5),
        (lambda m: m.r, [lambda m: m.r == m.x / m.y], 1.5),
        (lambda m: m.s, [lambda m: m.s == 100 * m.r, lambda m: m.x / m.y == m.r], 150),
        (lambda m: m.r, [lambda m: m.r <= m.x / m.y, lambda m: m.r <= (4 - m.x) / m.y], 1),
        (lambda m: -m.s, [lambda m: m.s == abs(m.r - 2), lambda m: m.r == m.x / m.y], -0.5),
        (lambda m: m.y, [lambda m: m.r == m.x / m.y, lambda m: m.r >= 0.5], 6),
    ],
)
def test_each_spelling_of_a_ratio(objective, rows, best):
    model = box(objective, *rows)
    assert (solve_model(model).value, pyo.value(model.goal)) == pytest.approx((best, best))
    assert all(row.slack() >= -1e-9 for row in model.rows.values())


def translated(model):
    return fracopt_pyomo.fracopt_translate(model, None, None, None).problem


def test_a_sum_merges_shared_denominators_and_keeps_its_linear_term():
    model = box(lambda m: m.r + 1 / (2 * m.y) + m.y / m.x + 3 * m.x, lambda m: m.r == m.x / m.y)
    problem = translated(model)
    assert (type(problem), problem.names) == (SumProblem, ("x", "y"))
    ratios = (problem.C @ [2, 5] + problem.alpha) / (problem.D @ [2, 5] + problem.beta)
    assert sorted(ratios) == pytest.approx([2.5 / 5, 5 / 2, 6])


@pytest.mark.parametrize(
    "term",
    [lambda x, total: 2 * x / total, lambda x, total: (1 + 2 * total) ** -1 * x],
)
def test_a_shared_denominator_is_read_once(term, monkeypatch):
    model, n, read = pyo.ConcreteModel(), 200, []
    model.x = pyo.Var(range(n), bounds=(0, 1))
    model.total = pyo.Expression(expr=1 + sum(model.x.values()))
    model.goal = pyo.Objective(expr=sum(term(x, model.total) for x in model.x.values()))
    make = NormalForm.__init__

    def counted(self, *arguments, **keywords):
        make(self, *arguments, **keywords)
        read.append(len(self.terms))

    monkeypatch.setattr(NormalForm, "__init__", counted)
    assert translated(model).c.all()
    assert sum(read) < 20 * n


def test_a_deep_expression_needs_no_recursion():
    def discounted(model):
        total = model.x
        for _ in range(3000):
            total = 0.5 * total + model.x
        return total / model.y

    assert translated(box(discounted)).c.tolist() == [2, 0]


@pytest.fixture
def plan():
    fracopt_pyomo.register()
    model = box(lambda m: m.x / (m.x + m.y), lambda m: m.x + m.y <= 4.5)
    model.dual, model.rc = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
    model.dual[model.rows[1]] = model.rc[model.x] = -7
    return model, pyo.SolverFactory("fracopt")


@pytest.mark.parametrize("load_solutions", [True, False])
def test_the_solver_loads_values_and_duals_or_leaves_that_to_the_user(plan, load_solutions):
    model, solver = plan
    results = solver.solve(model, load_solutions=load_solutions, keepfiles=True, timelimit=60)
    assert pyo.check_optimal_termination(results)
    if not load_solutions:
        assert (model.x.value, model.dual[model.rows[1]]) == (None, -7)
        model.solutions.load_from(results)
    # The ratio is 1 − 2/room.
    assert (model.x.value, model.dual[model.rows[1]]) == pytest.approx((2.5, 2 / 4.5**2))
    assert (model.rc[model.x], model.rc[model.y]) == pytest.approx((0, -1 / 4.5))
    bounds = results.problem.lower_bound, results.problem.upper_bound
    assert bounds == pytest.approx((5 / 9, 5 / 9))


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
@pytest.mark.parametrize("is_defined", [False, True])
def test_rc_is_the_change_in_the_ratio_as_a_bound_moves(sense, is_defined):
    model = box(lambda m: m.r if is_defined else (m.x + 1) / (m.x + 2 * m.y), sense=sense)
    if is_defined:
        model.rows.add(model.r == (model.x + 1) / (model.x + 2 * model.y))
    model.rc, step = pyo.Suffix(direction=pyo.Suffix.IMPORT), 1e-5
    value = solve_model(model).value
    assert model.r not in model.rc
    for variable, rc in [(v, model.rc[v]) for v in (model.x, model.y)]:
        lower, upper = variable.bounds
        variable.bounds = lower + step, upper + step
        assert (solve_model(model).value - value) / step == pytest.approx(rc, rel=1e-4)
        variable.bounds = lower, upper


def test_the_solver_s_limits(plan):
    model, solver = plan
    results = solver.solve(model, timelimit=0)
    assert results.solver.termination_condition == pyo.TerminationCondition.maxTimeLimit
    assert results.problem.lower_bound < 5 / 9 <= results.problem.upper_bound
    assert not model.dual
    assert not model.rc
    solver.options.max_solves = 0
    assert "max_solves=0" in solver.solve(model).solver.message


def test_a_problem_has_the_model_s_names(plan):
    problem = solve_model(plan[0]).problem
    assert (problem.names, problem.row_names) == (("x", "y"), ("rows[1]",))


def test_templatized_constraints_and_objectives(monkeypatch):
    monkeypatch.setattr(pyomo.core.base.constraint, "TEMPLATIZE_CONSTRAINTS", True, raising=False)
    monkeypatch.setattr(pyomo.core.base.objective, "TEMPLATIZE_OBJECTIVES", True, raising=False)
    model = pyo.ConcreteModel()
    model.I = pyo.RangeSet(3)
    model.v = pyo.Var(model.I, bounds=(0, 2))
    model.rows = pyo.Constraint(model.I, rule=lambda m, i: sum(m.v[j] for j in m.I) + m.v[i] <= 4)
    model.goal = pyo.Objective(rule=lambda m: sum(m.v[j] for j in m.I), sense=pyo.maximize)
    assert solve_model(model).value == pytest.approx(3)


def disjunction(m):
    m.either = gdp.Disjunction(expr=[[m.x <= 1], [m.y >= 4]])


def logic(m):
    m.on = pyo.BooleanVar()
    m.must = pyo.LogicalConstraint(expr=m.on.lor(m.on))


def arc(m):
    m.out, m.into = network.Port(initialize={"f": m.x}), network.Port(initialize={"f": m.y})
    m.pipe = network.Arc(source=m.out, destination=m.into)


def derivative(m):
    """The level rises by x in all."""
    m.t = dae.ContinuousSet(bounds=(0, 1))
    m.level = pyo.Var(m.t, bounds=(0, 2.5))
    m.rate = dae.DerivativeVar(m.level)
    m.law = pyo.Constraint(m.t, rule=lambda m, t: m.rate[t] == m.x)


@pytest.mark.parametrize(
    ("add", "transformation", "best"),
    [
        (disjunction, "gdp.bigm", 0.75),
        (logic, "contrib.logical_to_disjunctive", 1.5),
        (arc, "network.expand_arcs", 1),
        (derivative, "dae.finite_difference", 1.25),
    ],
)
def test_a_refusal_names_the_transformation_that_mends_it(add, transformation, best):
    add(model := box(lambda m: m.x / m.y))
    with pytest.raises(UnsupportedError, match=transformation):
        solve_model(model)
    pyo.TransformationFactory(transformation).apply_to(model)
    assert solve_model(model).value == pytest.approx(best)


def test_sos_sets_are_refused_while_they_are_active():
    model = box(lambda m: m.x / m.y)
    model.sets = pyo.SOSConstraint([1], rule=lambda m, i: [m.x, m.y], sos=1)
    with pytest.raises(UnsupportedError, match="SOSConstraint sets"):
        solve_model(model)
    model.sets[1].deactivate()
    model.sosno = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    assert solve_model(model).value == pytest.approx(1.5)
    model.sosno[model.x] = model.sosno[model.y] = 1
    with pytest.raises(UnsupportedError, match="sosno"):
        solve_model(model)


def test_an_external_function_is_taken_only_of_constants():
    model = box(lambda m: m.x / m.y)
    model.f = pyo.ExternalFunction(lambda word, a: len(word) + a)
    model.table = pyo.Param([0, 1], initialize={0: 4, 1: 5})
    model.rows.add(model.x <= model.f("ab", model.zero))
    assert solve_model(model).value == pytest.approx(1)
    for term in (model.f("ab", model.y), model.table[model.y]):
        with pytest.raises(UnsupportedError, match="neither linear"):
            solve_model(model, term)


def test_a_row_between_two_variables_is_refused():
    with pytest.raises(UnsupportedError, match="State it as two constraints"):
        solve_model(box(lambda m: m.x, lambda m: pyo.inequality(m.r, m.x, m.y)))


@pytest.mark.parametrize(
    ("risk", "may_be_a_ratio"),
    [(lambda m: m.x**2, False), (lambda m: 4 * m.x * m.x, False), (lambda m: m.x * m.y, True)],
)
def test_a_sharpe_ratio_is_sent_to_cvxpy(risk, may_be_a_ratio):
    with pytest.raises(UnsupportedError, match="Sharpe ratio, in CVXPY") as raised:
        solve_model(box(lambda m: m.x / pyo.sqrt(risk(m) + m.y * m.y)))
    assert ("r == N / D" in str(raised.value)) == may_be_a_ratio


@pytest.mark.parametrize(
    "nothing",
    [
        lambda m: m.x - 0.7 * m.x - 0.3 * m.x,
        lambda m: (1 - m.p - m.q) * m.x,
        lambda m: (1000 + m.p / 7 - 1000) * m.x - 0.1 * m.x,
        lambda m: 3 * (m.x + 1000.1 - 1000) - 0.3 - 3 * m.x,
        lambda m: pyo.quicksum([0.1, m.x, 0.2, -m.x, -0.3]),
        lambda m: pyo.quicksum([m.x, -m.x, 0.1, 0.2, -0.3]),
        lambda m: pyo.quicksum([2 * (m.x + 1), -2 * m.x, 99.1, -99]) - 2.1,
        lambda m: -(1000 + m.p / 3 - 1000) * m.x + 0.7 / 3 * m.x,
        lambda m: m.fixed + m.fixed + m.fixed - 0.3,
    ],
)
def test_terms_that_cancel_leave_nothing_in_a_denominator(nothing):
    """So y = 0 does not count."""
    m = pyo.ConcreteModel()
    m.x, m.y, m.fixed = (pyo.Var(domain=pyo.Integers, bounds=(0, 3)) for _ in range(3))
    m.p, m.q = (pyo.Param(initialize=share, mutable=True) for share in (0.7, 0.3))
    m.fixed.fix(0.1, skip_validation=True)
    assert solve_model(m, 2 * m.x + m.y, m.y + nothing(m), sense="max").value == 7


def test_a_row_of_fixed_variables_holds_to_rounding():
    model = box(lambda m: m.x / m.y, lambda m: m.r + m.r + m.s == 0.3)
    model.r.fix(0.1)
    model.s.fix(0.1)
    assert solve_model(model).value == pytest.approx(1.5)


def test_a_variable_that_a_ratio_defines_is_never_zero_over_zero():
    m = pyo.ConcreteModel()
    m.x, m.y = (pyo.Var(domain=pyo.Integers, bounds=(0, 3)) for _ in range(2))
    m.share = pyo.Var(bounds=(0.5, 1))
    m.definition = pyo.Constraint(expr=m.share == m.x / (m.x + m.y))
    m.goal = pyo.Objective(expr=m.x + m.y)
    fracopt_pyomo.register()
    pyo.SolverFactory("fracopt").solve(m)
    assert (m.x.value, m.y.value, m.share.value) == (1, 0, 1)


def test_a_model_with_nothing_to_choose_and_a_constant_that_is_no_number_are_named():
    model = box(lambda m: m.x / m.y)
    model.word = pyo.Param(initialize="a", mutable=True, within=pyo.Any)
    with pytest.raises(ProblemError, match="word must be a real number"):
        solve_model(model, model.word * model.x)
    with pytest.raises(UnsupportedError, match="has no value"):
        solve_model(model, (model.zero - 8) ** (1 / 3) * model.x)
    model.x.fix(1)
    model.y.fix(2)
    with pytest.raises(ProblemError, match="no variables that are not fixed"):
        solve_model(model)


def test_rows_that_were_compiled_into_a_matrix():
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(bounds=(0, 9)), pyo.Var(bounds=(0, 9))
    model.band = pyo.Constraint(expr=(1, model.x + 1, 3))
    model.tie = pyo.Constraint(expr=2 * model.y == model.x)
    model.goal = pyo.Objective(expr=model.x / (1 + model.y), sense=pyo.maximize)
    compile_block_linear_constraints(model, "A")
    assert solve_model(model).value == pytest.approx(1)


def test_a_kind_of_component_that_we_do_not_know_is_refused():
    class Rate(pyo.Var):
        """As a derivative would be under another name."""

    model, *_ = plan_in_pyomo()
    model.rate = pyo.Var(ctype=Rate)
    with pytest.raises(UnsupportedError, match="The Rate rate is not supported"):
        solve_model(model)


def test_importing_the_plugin_registers_nothing():
    program = (
        "import pyomo.environ as pyo, fracopt_pyomo\n"
        "assert 'fracopt' not in pyo.SolverFactory\n"
        "fracopt_pyomo.register()\n"
        "assert 'fracopt' in pyo.SolverFactory\n"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


def random_rows(seed):
    """Linear rows in many spellings, with Params, fixed variables and some repeated variables."""
    draw, m = random.Random(seed), pyo.ConcreteModel()
    m.x, m.block = pyo.Var(range(9)), pyo.Block(["north"])
    m.block["north"].y = pyo.Var(["a", "b,c", "1"], [1, 2])
    m.p = pyo.Param(range(3), initialize={0: 0, 1: 0.7, 2: -3}, mutable=True)
    m.named, m.rows = pyo.Expression(pyo.Any), pyo.ConstraintList()
    variables = list(m.component_data_objects(pyo.Var))
    for variable in variables:
        variable.value = draw.uniform(-9, 9)
    for variable in draw.sample(variables, 3):
        variable.fix()

    def number():
        p = m.p[draw.randrange(3)]
        return draw.choice([0, 2, -0.1, np.float64(1.5), p, -p, 3 * p / m.p[1], 1 - p])

    def named(expression):
        m.named[len(m.named)] = expression
        return m.named[len(m.named) - 1]

    def part(depth=0):
        spellings = [
            lambda: draw.choice(variables),
            lambda: number() * draw.choice(variables),
            lambda: draw.choice(variables) + number(),
            lambda: part(depth + 1) + part(depth + 1),
            lambda: part(depth + 1) - part(depth + 1),
            lambda: number() * part(depth + 1),
            lambda: part(depth + 1) / m.p[2],
            lambda: named(part(depth + 1)),
        ]
        return draw.choice(spellings if depth < 3 else spellings[:3])()

    for _ in range(20):
        m.rows.add(part() <= part())
        m.rows.add(part() == part())
        m.rows.add(part() >= number())
        m.rows.add((-5, part(), m.p[1]))
    m.goal = pyo.Objective(expr=sum(number() * variable for variable in variables))
    return m


@pytest.mark.parametrize("seed", range(10))
def test_every_row_has_the_name_and_the_slack_that_pyomo_gives_it(seed):
    model = random_rows(seed)
    problem, rows = translated(model), list(model.rows.values())
    values = {variable.name: variable.value for variable in model.component_data_objects(pyo.Var)}
    x, region = np.array([values[name] for name in problem.names]), problem.region
    assert problem.row_names == tuple(row.name for row in rows)
    assert region.A @ x - region.row_lower == pytest.approx([row.lslack() for row in rows])
    assert region.row_upper - region.A @ x == pytest.approx([row.uslack() for row in rows])
    assert problem.c @ x + problem.alpha == pytest.approx(pyo.value(model.goal))


@pytest.mark.parametrize(
    "row",
    [
        lambda m: m.x <= 0.7 * m.x + 0.3 * m.x,
        lambda m: m.p * 3 * m.x == 0.3 * m.x,
        lambda m: (1 - m.p - 0.9) * m.x == 0,
        lambda m: m.p * (3 * m.x + 3) == 0.3 * m.x + 0.3,
        lambda m: m.zero * m.x + 3 * m.p == 0.3,
        lambda m: m.zero * m.x + 1000.1 == m.zero * m.y + 1000 + m.p,
    ],
)
def test_terms_that_cancel_leave_nothing_in_a_row(row):
    model = box(lambda m: m.x / m.y)
    model.p = pyo.Param(initialize=0.1, mutable=True)
    model.rows.add(row(model))
    region = translated(model).region
    assert (region.A.nnz, region.row_upper.tolist()) == (0, [0])


def test_a_sweep_sees_every_change_to_the_model():
    model = box(lambda m: m.x / m.y)
    model.room = pyo.Param(initialize=4.5, mutable=True)
    model.used = pyo.Expression(expr=model.x + model.y)
    row = model.rows.add(model.used <= model.room)
    result = solve_model(model)
    for change, best in [
        (lambda: model.room.set_value(4), 2 / 2),
        (lambda: model.used.set_value(model.x + 0.75 * model.y), 2.5 / 2),
        (lambda: model.y.setlb(model.room - 1), 1.75 / 3),
        (lambda: model.room.set_value(3.5), 1.625 / 2.5),
        (lambda: setattr(model.x, "domain", pyo.Integers), 1 / 2.5),
        (lambda: model.y.fix(2), 2 / 2),
        (row.deactivate, 3 / 2),
        (model.y.unfix, 3 / 2.5),
    ]:
        change()
        result = solve_model(model, start=result)
        assert (result.value, pyo.value(model.goal)) == pytest.approx((best, best))
