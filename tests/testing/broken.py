"""Broken backends and strategies, each with the words that must name its fault."""

import math

import attrs
import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

import fracopt
from fracopt import Answer, Parametric, WeightedSum


@attrs.frozen
class OnHighs:
    """A sound backend with every optional member, until one of its parts is replaced."""

    name = "broken"
    general = True

    solve: object = lambda oracle, subproblem: oracle.real.solve(subproblem)
    update: object = lambda old, new: new
    set_basis: object = lambda oracle, basis: setattr(oracle.real, "basis", basis)
    configure: object = None
    takes_ranges: bool = False

    def rejects(self, problem):
        return None

    def open(self, problem):
        return _Oracle(self, problem)

    def with_options(self, options):
        if self.configure:
            return self.configure(self, options)
        fracopt.SolverOptions().checked(self.name, options, {"gap": 0.0})
        return attrs.evolve(self, solve=stops_at(options["gap"], gives_its_bound=True))


class _Oracle:
    def __init__(self, backend, problem):
        self.backend, self.problem, self.takes_ranges = backend, problem, backend.takes_ranges
        self.real = fracopt.backends()["highs"].open(problem)

    def solve(self, subproblem):
        return self.backend.solve(self, subproblem)

    def update(self, problem):
        self.problem = self.backend.update(self.problem, problem)
        self.real.update(self.problem)

    basis = property(lambda self: self.real.basis, lambda self, b: self.backend.set_basis(self, b))


def asked(**changes):
    return lambda oracle, subproblem: oracle.real.solve(attrs.evolve(subproblem, **changes))


def answering(outcome, change):
    """Each answer of that outcome becomes `change(answer, its objective's costs and constant)`."""

    def solve(oracle, subproblem):
        answer = oracle.real.solve(subproblem)
        is_meant = answer.outcome == outcome
        return change(answer, *oracle.problem.objective(subproblem)) if is_meant else answer

    return OnHighs(solve)


def flipped(field):
    def change(answer, *_):
        values = getattr(answer, field)
        return answer if values is None else attrs.evolve(answer, **{field: -np.array(values)})

    return change


def with_bound(bound):
    return answering("solved", lambda a, costs, k: Answer.solved(a.x, bound(costs @ a.x, k)))


def stops_at(gap, gives_its_bound=False):
    def solve(oracle, subproblem):
        region, (costs, constant) = oracle.problem.region, oracle.problem.objective(subproblem)
        found = milp(
            costs,
            constraints=LinearConstraint(region.A, region.row_lower, region.row_upper),
            bounds=Bounds(region.lower, region.upper),
            integrality=region.integrality,
            options={"mip_rel_gap": gap},
        )
        if not found.success or not region.is_integer:
            return oracle.real.solve(subproblem)
        return Answer.solved(found.x, found.mip_dual_bound + constant if gives_its_bound else None)

    return solve


def ignores_integrality(oracle, subproblem):
    relaxed = attrs.evolve(oracle.problem, region=oracle.problem.region.relaxed())
    return OnHighs().open(relaxed).solve(subproblem)


def keeps_its_first_objective(oracle, subproblem):
    return oracle.real.solve(vars(oracle).setdefault("first", subproblem))


def has_a_size_limit(oracle, subproblem):
    if len(oracle.problem.c) > 2:
        raise RuntimeError("too large for a size-limited licence")
    return oracle.real.solve(subproblem)


def keeping(*parts):
    def update(old, new):
        kept = {part: getattr(old.region, part) for part in parts}
        return attrs.evolve(new, region=attrs.evolve(new.region, **kept))

    return OnHighs(update=update)


def trusts_a_basis(oracle, basis):
    oracle.solve = lambda subproblem: oracle.real.solve(WeightedSum(0, 0))


def _with_others(answer, *_):
    return attrs.evolve(answer, others=(np.array(answer.x) - 9,))


# Each with the start of the name of a test that it must fail.
BACKENDS = {
    "ignores integrality": (OnHighs(ignores_integrality), "oracle_on", "breaks integrality"),
    "stops at any point": (OnHighs(asked(a=0, b=0)), "known", "point is optimal"),
    "keeps its first objective": (OnHighs(keeps_its_first_objective), "known", "is optimal"),
    "bound too high": (with_bound(lambda value, k: value + k + 0.5), "oracle_on", "Its bound is"),
    "bound too low": (with_bound(lambda value, k: value + k - 0.5), "oracle_on", "Its bound is"),
    "bound without constants": (with_bound(lambda value, k: value), "known", "the constants"),
    "ray backwards": (answering("unbounded", flipped("ray")), "oracle_on", "along its ray"),
    "unbounded called infeasible": (
        answering("unbounded", lambda *_: Answer.infeasible()),
        "oracle_on",
        "answered infeasible, but the subproblem is unbounded",
    ),
    "flips its duals": (answering("solved", flipped("duals")), "takes", "signs flipped"),
    "flips its Farkas duals": (answering("infeasible", flipped("duals")), "oracle_on", "Farkas"),
    "other points infeasible": (answering("solved", _with_others), "oracle_on", "are feasible"),
    "returns a bare point": (answering("solved", lambda a, *_: a.x), "takes", "returns an Answer"),
    "ignores ranges": (OnHighs(takes_ranges=True), "oracle_agrees", "a range on N or D"),
    "has a size limit": (OnHighs(has_a_size_limit), "known", "size-limited licence"),
    "stops at a 1% gap": (OnHighs(stops_at(0.01)), "a_gap", "gives its bound"),
    "stops at solvers' default gap": (OnHighs(stops_at(1e-4)), "a_gap", "gives its bound"),
    "takes the gap, and gives no bound": (
        answering("solved", lambda answer, *_: Answer.solved(answer.x)),
        "a_gap",
        "gives its bound",
    ),
    "ignores time_limit": (OnHighs(asked(time_limit=math.inf)), "time_limit", "`time_limit`"),
    "calls a stopped solve solved": (
        answering("stopped", lambda answer, costs, _: Answer.solved(0 * costs)),
        "time_limit",
        "gives its bound",
    ),
    "calls a stopped solve infeasible": (
        answering("stopped", lambda *_: Answer.infeasible()),
        "time_limit",
        "answered infeasible",
    ),
    "keeps old sides": (keeping("row_lower", "row_upper"), "update", "new sides"),
    "keeps old bounds": (keeping("lower", "upper"), "update", "new bounds"),
    "keeps old entries": (keeping("A"), "update", "new entries"),
    "trusts a basis": (OnHighs(set_basis=trusts_a_basis), "update", "setting `basis`"),
    "ignores unknown options": (
        OnHighs(configure=lambda backend, options: attrs.evolve(backend)),
        "options",
        "names an unknown option",
    ),
    "an option hides a gap": (
        OnHighs(
            configure=lambda backend, options: attrs.evolve(
                OnHighs().with_options(options), solve=stops_at(options["gap"])
            )
        ),
        "options",
        "no option makes a status false",
    ),
}


@attrs.frozen
class BrokenStrategy:
    name = "broken"
    run: object
    refusal: object = None

    def rejects(self, problem):
        return self.refusal


def two_steps(search):
    search.ask(Parametric(search.ask(Parametric(0)).ratio))


def trips_on_rays(search):
    q = 0
    while not search.finished:
        reply = search.ask(Parametric(q))
        if reply.point.is_ray:
            return
        q = reply.ratio


def never_moves(search):
    while not search.finished:
        search.ask(Parametric(0))


def wrong_sign(search):
    q = 0
    while not search.finished:
        q = search.ask(Parametric(-q)).ratio


STRATEGIES = {
    "stops after two steps": (two_steps, "until the search is finished"),
    "trips on rays": (trips_on_rays, "until the search is finished"),
    "never moves": (never_moves, "until the search is finished"),
    "steps the wrong way": (wrong_sign, "until the search is finished"),
    "raises": (lambda search: 1 / 0, "ZeroDivisionError"),
}
