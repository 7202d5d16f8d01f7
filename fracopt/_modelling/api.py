"""`solve_model`."""

from __future__ import annotations

import math
from typing import Any, NoReturn

import attrs

from fracopt._errors import (
    BackendError,
    DenominatorError,
    ProblemError,
    UnsupportedError,
    class_name,
    habit_hint,
    one_of,
)
from fracopt._modelling.builder import Translation
from fracopt._modelling.reading import reading_in
from fracopt._modelling.residues import Judgement, judged
from fracopt._plugins.choice import has_driver
from fracopt._plugins.registry import registry
from fracopt._problems.base import DENOMINATOR_SIGNS, SENSES, STATED_SIDES, direction_of
from fracopt._problems.linear import Problem
from fracopt._problems.wrapping import Transformed, Wrapping
from fracopt._result import Result
from fracopt._run.context import SolveContext
from fracopt._run.limits import Limits
from fracopt._run.trace import Status
from fracopt._run.unread import Unread
from fracopt._solve import context_for, solve_in
from fracopt._tolerances import CANCELLED

_DOUBTS_SHOWN = 3


def solve_model(
    model: Any,
    numerator: Any = None,
    denominator: Any = None,
    *,
    sense: str | None = None,
    denominator_sign: str | None = None,
    **options: Any,
) -> Result:
    """Optimise a ratio over another library's model, and store the solution in its variables.

    Args:
        model: A PuLP, python-mip, gurobipy, Pyomo or CVXPY model, or one that a plugin translates.
        numerator: An expression of the model's library, or a number. By default it is the
            model's objective. In Pyomo and CVXPY that may be a ratio, a sum of ratios or the
            worst of several, and in CVXPY a concave over a convex term, or the reverse.
        denominator: An expression or a number that the numerator is divided by. By default 1.
        sense: "min" or "max". By default it is the model's.
        denominator_sign: Which points count if a denominator takes both signs: "positive",
            "negative", or for one linear ratio "both".
        **options: Those of `solve`, such as `strategy`, `backend`, `rtol` and `time_limit`.
            A convex model also takes `solver`, the name of a conic solver of CVXPY's.

    Returns:
        The `Result` of `solve`. The point is also in the model's own variables, except in
        python-mip and gurobipy, where the value of `v` is `result.x[v.idx]` or
        `result.x[v.index]`. For a convex model, `result.x` is N, D and the list of the variables'
        values. `result.variables` has them by name.

    Raises:
        UnsupportedError: No plugin takes the model, or it has a term that cannot be handled.
        ProblemError: An argument is no expression of this model, or an option is bad. Or the
            answer depends on a number that may be only what is left of terms that cancel.
        DenominatorError: A denominator takes both signs.
        BackendError: The solver failed.

    Examples:
        >>> import fracopt
        >>> import pyomo.environ as pyo
        >>> model = pyo.ConcreteModel()
        >>> model.x, model.y = pyo.Var(bounds=(0, 4)), pyo.Var(bounds=(1, 4))
        >>> model.share = pyo.Objective(expr=model.x / (model.x + model.y), sense=pyo.maximize)
        >>> result = fracopt.solve_model(model)
        >>> result.value, model.x.value, model.y.value
        (0.8, 4.0, 1.0)
    """
    if sense is not None:
        one_of("sense", sense, SENSES)
    if denominator_sign is not None:
        one_of("denominator_sign", denominator_sign, DENOMINATOR_SIGNS)
    solver = options.pop("solver", None)
    with context_for(**options) as context:
        with reading_in(context, denominator_sign):
            translation = _translated(model, numerator, denominator, sense)
        problem = with_denominator_sign(translation.problem, denominator_sign)
        if solver is not None:
            if not _has_field(problem, "solver"):
                raise ProblemError(
                    f"solve has no argument 'solver'.{habit_hint('solver', ['backend'])}"
                )
            problem = attrs.evolve(problem, solver=solver)
        result = _solved_whatever_the_doubts(context, judged(problem), options)
    translation.write_back(result)
    reading = {
        "has_other_objective": numerator is not None or denominator is not None,
        "denominator_sign": denominator_sign,
    }
    return attrs.evolve(result, reading=reading)


def _translated(model: Any, numerator: Any, denominator: Any, sense: str | None) -> Translation:
    translation: Translation | None = registry().manager.hook.fracopt_translate(
        model=model, numerator=numerator, denominator=denominator, sense=sense
    )
    if translation is None:
        advice = " It is a problem already: give it to fracopt.solve." if has_driver(model) else ""
        raise UnsupportedError(f"No installed plugin translates a {class_name(model)}.{advice}")
    return translation


def translate(
    model: Any,
    numerator: Any = None,
    denominator: Any = None,
    sense: str | None = None,
    denominator_sign: str | None = None,
) -> Translation:
    """The model as `solve_model` reads it, outside any solve."""
    with SolveContext(Limits()) as context, reading_in(context, denominator_sign):
        translation = _translated(model, numerator, denominator, sense)
    problem = with_denominator_sign(translation.problem, denominator_sign)
    return attrs.evolve(translation, problem=judged(problem).problem)


def _solved_whatever_the_doubts(
    context: SolveContext, judgement: Judgement, options: dict[str, Any]
) -> Result:
    """If some numbers may be residues, the answer counts only if it is the same without them."""
    if not judgement.doubts:
        return solve_in(context, judgement.problem)
    as_given = _outcome(context, judgement.problem)

    def again(problem: Any, **changes: Any) -> Result | DenominatorError | BackendError:
        seconds = max(context.limits.time_limit - context.seconds, 0.0)
        quiet: dict[str, Any] = {"time_limit": seconds, "callback": None, "progress": False}
        with context_for(**options | quiet | changes) as other:
            return _outcome(other, problem)

    without = again(judgement.without_doubtful)
    if isinstance(as_given, BackendError) and isinstance(without, Result):
        # The tiny numbers defeated the backend. The other answer's point may still be a good one.
        as_given = again(judgement.problem, start=without)
    if isinstance(as_given, Result) and isinstance(without, Result):
        if without.status == Status.LIMIT and as_given.status != Status.LIMIT:
            return without if _agree(as_given, without) else _refuse(judgement)
        return as_given if _agree(as_given, without) else _refuse(judgement)
    if isinstance(as_given, Exception) and type(as_given) is type(without):
        raise as_given
    return _refuse(judgement)


def _outcome(context: SolveContext, problem: Any) -> Result | DenominatorError | BackendError:
    try:
        return solve_in(context, problem)
    except (DenominatorError, BackendError) as error:
        return error


def _agree(one: Result, other: Result) -> bool:
    """Whether they have one status, if it is known, and neither beats the other's bound."""
    if Status.LIMIT not in (one.status, other.status) and one.status != other.status:
        return False
    direction = direction_of(one.sense)
    for found, bound in ((one, other.bound), (other, one.bound)):
        slack = 0.0
        if math.isfinite(found.value):
            size = found.problem.size_at(found.x) if hasattr(found.problem, "size_at") else 0.0
            slack = found.rtol * abs(found.value) + CANCELLED * size
        if direction * found.value < direction * bound - slack:
            return False
    return True


def _refuse(judgement: Judgement) -> NoReturn:
    shown, more = judgement.doubts[:_DOUBTS_SHOWN], len(judgement.doubts) - _DOUBTS_SHOWN
    listed = "; ".join(shown) + (f"; and {more} more" if more > 0 else "")
    raise ProblemError(
        "The answer depends on a number that may be only what rounding left of terms that "
        f"cancel: {listed}. If it stands for zero, leave those terms out. If it is meant, round "
        "it to 12 digits, or state the variable in a unit in which it is not so small."
    )


def as_problem(given: Any) -> Any:
    """A problem as it is, or a modelling layer's model as the problem that it states."""
    return given if has_driver(given) else translate(given).problem


def with_denominator_sign(problem: Any, sign: str | None) -> Any:
    if sign is None or isinstance(problem, Unread):
        return problem
    if isinstance(problem, Wrapping):
        if isinstance(problem, Transformed) and sign != "positive":
            raise UnsupportedError("In a logarithm or a product, only positive denominators count.")
        return attrs.evolve(problem, inner=with_denominator_sign(problem.inner, sign))
    if not _has_field(problem, "denominator_sign"):
        raise UnsupportedError(f"A {type(problem).__name__} takes no denominator_sign.")
    if isinstance(problem, Problem) and not problem.d.any():
        # A linear objective has no sign to choose, so its constant D takes the stated one.
        side = STATED_SIDES.get(sign, 1) * math.copysign(1.0, problem.beta)
        c, alpha, beta = side * problem.c, side * problem.alpha, side * problem.beta
        problem = attrs.evolve(problem, c=c, alpha=alpha, beta=beta)
    return attrs.evolve(problem, denominator_sign=sign)


def _has_field(problem: Any, name: str) -> bool:
    return attrs.has(type(problem)) and name in attrs.fields_dict(type(problem))
