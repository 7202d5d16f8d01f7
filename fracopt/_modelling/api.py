"""`solve_model`."""

from __future__ import annotations

from typing import Any

import attrs

from fracopt._errors import (
    Interrupted,
    ProblemError,
    UnsupportedError,
    class_name,
    habit_hint,
    one_of,
)
from fracopt._modelling.builder import Translation
from fracopt._modelling.doubts import solved_whatever_the_doubts
from fracopt._modelling.reading import reading_in
from fracopt._modelling.reductions import Chain
from fracopt._modelling.residues import judged
from fracopt._plugins.choice import has_driver
from fracopt._plugins.registry import registry
from fracopt._problems.base import DENOMINATOR_SIGNS, SENSES
from fracopt._result import Result
from fracopt._run.context import SolveContext
from fracopt._run.limits import Limits
from fracopt._solve import context_for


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
        `result.x[v.index]`. In CVXPY, `result.x` begins with the entries of the variables, side by
        side. `result.variables` has them by name.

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
        if solver is not None:
            context.user_backend = _backend_of(solver, translation, context)
        chain = Chain(context, denominator_sign)
        judgement = judged(chain.apply(translation.problem))
        try:
            result = chain.invert(solved_whatever_the_doubts(context, judgement, options))
        except Interrupted as interrupted:
            if interrupted.result is not None:
                interrupted.result = chain.invert(interrupted.result)
                translation.write_back(interrupted.result)
            raise
    translation.write_back(result)
    reading = {
        "has_other_objective": numerator is not None or denominator is not None,
        "denominator_sign": denominator_sign,
    }
    if judgement.doubts and result.problem is judgement.without_doubtful:
        reading["without_doubts"] = True
    return attrs.evolve(result, reading=reading)


def _backend_of(solver: Any, translation: Translation, context: SolveContext) -> Any:
    if translation.backend_of is None:
        raise ProblemError(f"solve has no argument 'solver'.{habit_hint('solver', ['backend'])}")
    if context.user_backend is not None:
        raise ProblemError("Give either solver or backend, not both.")
    return translation.backend_of(solver)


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
    backend: Any = None,
    without_doubts: bool = False,
) -> Translation:
    """The model as `solve_model` reads it for this backend, outside any solve."""
    with SolveContext(Limits(), backend) as context, reading_in(context, denominator_sign):
        translation = _translated(model, numerator, denominator, sense)
        problem = Chain(context, denominator_sign).apply(translation.problem)
    judgement = judged(problem)
    if without_doubts and judgement.doubts:
        return attrs.evolve(translation, problem=judgement.without_doubtful)
    return attrs.evolve(translation, problem=judgement.problem)


def as_problem(given: Any) -> Any:
    """A problem as it is, or a modelling layer's model as the problem that it states."""
    return given if has_driver(given) else translate(given).problem
