"""`solve_model`."""

from __future__ import annotations

from typing import Any

import attrs

from fracopt._errors import UnsupportedError, class_name, one_of
from fracopt._modelling.builder import Translation
from fracopt._plugins.choice import has_driver
from fracopt._plugins.registry import registry
from fracopt._problems.base import DENOMINATOR_SIGNS, SENSES
from fracopt._problems.linear import Problem
from fracopt._problems.wrapping import Transformed, Wrapping
from fracopt._result import Result
from fracopt._solve import solve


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
        ProblemError: An argument is no expression of this model, or an option is bad.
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
    translation = translate(model, numerator, denominator, sense, options)
    result = solve(with_denominator_sign(translation.problem, denominator_sign), **options)
    if (stricter := translation.stricter(result)) is not None:
        result = solve(stricter, **_for_a_second_solve(options, result))
    translation.write_back(result)
    reading = {
        "has_other_objective": numerator is not None or denominator is not None,
        "denominator_sign": denominator_sign,
        "is_stricter": stricter is not None,
    }
    return attrs.evolve(result, reading=reading)


def translate(
    model: Any,
    numerator: Any = None,
    denominator: Any = None,
    sense: str | None = None,
    options: dict[str, Any] | None = None,
) -> Translation:
    """If the problem has a `solver` of its library's, that is taken out of the options."""
    translation: Translation | None = registry().manager.hook.fracopt_translate(
        model=model, numerator=numerator, denominator=denominator, sense=sense
    )
    if translation is None:
        advice = " It is a problem already: give it to fracopt.solve." * has_driver(model)
        raise UnsupportedError(f"No installed plugin translates a {class_name(model)}.{advice}")
    if options and "solver" in options and _has_field(translation.problem, "solver"):
        problem = attrs.evolve(translation.problem, solver=options.pop("solver"))
        return attrs.evolve(translation, problem=problem)
    return translation


def as_problem(given: Any) -> Any:
    """A problem as it is, or a modelling layer's model as the problem that it states."""
    return given if has_driver(given) else translate(given).problem


def with_denominator_sign(problem: Any, sign: str | None) -> Any:
    if sign is None:
        return problem
    if isinstance(problem, Wrapping):
        if isinstance(problem, Transformed) and sign != "positive":
            raise UnsupportedError("In a logarithm or a product, only positive denominators count.")
        return attrs.evolve(problem, inner=with_denominator_sign(problem.inner, sign))
    if not _has_field(problem, "denominator_sign"):
        raise UnsupportedError(f"A {type(problem).__name__} takes no denominator_sign.")
    one_of("denominator_sign", sign, DENOMINATOR_SIGNS)
    is_linear = isinstance(problem, Problem) and not problem.d.any()  # and so has no choice
    return problem if is_linear else attrs.evolve(problem, denominator_sign=sign)


def _has_field(problem: Any, name: str) -> bool:
    return attrs.has(type(problem)) and name in attrs.fields_dict(type(problem))


def _for_a_second_solve(options: dict[str, Any], first: Result) -> dict[str, Any]:
    """What is left of the limits. The strategy is left out, as the kind of problem may differ."""
    shared = ("backend", "backend_options", "rtol", "callback", "progress")
    kept = {word: options[word] for word in shared if word in options}
    for word, spent in (("time_limit", first.seconds), ("max_solves", first.solves)):
        if options.get(word) is not None:
            kept[word] = max(options[word] - spent, 0)
    return kept
