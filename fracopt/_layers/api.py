"""`solve_model`."""

from __future__ import annotations

from typing import Any

import attrs

from fracopt._errors import UnsupportedError, one_of
from fracopt._plugins.registry import registry
from fracopt._problems.base import SENSES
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

    The numerator and the sense default to the model's own. Where the library can divide, the
    quotient may be the model's objective. The options are those of `solve`.
    """
    if sense is not None:
        one_of("sense", sense, SENSES)
    translation = registry().manager.hook.fracopt_translate(
        model=model, numerator=numerator, denominator=denominator, sense=sense
    )
    if translation is None:
        kind = f"{type(model).__module__}.{type(model).__name__}"
        raise UnsupportedError(f"No installed plugin translates a {kind}.")
    problem = translation.problem
    if denominator_sign is not None:
        if "denominator_sign" not in attrs.fields_dict(type(problem)):
            raise UnsupportedError("denominator_sign needs a linear model.")
        problem = attrs.evolve(problem, denominator_sign=denominator_sign)
    result = solve(problem, **options)
    translation.write_back(result)
    return result
