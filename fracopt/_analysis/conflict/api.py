"""`conflict`."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from fracopt._analysis.conflict.record import Conflict
from fracopt._analysis.conflict.search import ConflictSearch
from fracopt._errors import UnsupportedError, VerificationError
from fracopt._modelling.api import as_problem
from fracopt._plugins.choice import named
from fracopt._plugins.protocols import Backend
from fracopt._problems.base import RatioProblem
from fracopt._problems.linear import Problem
from fracopt._problems.names import row_names, variable_names
from fracopt._problems.ratios import Ratios
from fracopt._problems.wrapping import Transformed
from fracopt._run.context import SolveContext
from fracopt._run.limits import Limits, Stop
from fracopt._sets.linear.presolve.ratio_constraints import without_ratio_constraints

_TERMS_SHOWN = 6


def conflict(
    problem: Any, *, backend: str | Backend | None = None, time_limit: float | None = None
) -> Conflict | None:
    """Find rows and bounds that cannot hold together, of which none can be spared.

    Integer variables stay whole. A ratio constraint counts as the row that it is multiplied out
    to. The objective plays no part, so a denominator that is always zero is no conflict.

    Args:
        problem: One with linear rows, of any kind; or a modelling layer's model of one.
        backend: The solver: a name from `backends()`, or such an object.
        time_limit: After this many seconds, return the smallest conflict so far, which says so.

    Returns:
        A `Conflict`, or None if some point meets all the rows and bounds.

    Raises:
        UnsupportedError: The problem has constraints that are not linear.
        VerificationError: Time ran out before it was known whether there is a conflict.

    Examples:
        >>> import fracopt
        >>> plan = fracopt.Problem(
        ...     [30, 80], [2, 4], A_ub=[[1, 3], [1, 1], [0, -1]], b_ub=[10, 50, -4],
        ...     names=["chairs", "tables"], row_names=["wood", "space", "orders"],
        ... )
        >>> print(fracopt.conflict(plan))
        These cannot hold together. Without any one of them, the rest can.
        <BLANKLINE>
        row or bound           requires
        wood                   chairs + 3 tables <= 10
        orders                 -tables <= -4
        lower bound of chairs  chairs >= 0
    """
    problem = _with_linear_rows(problem)
    chosen = None if backend is None else named("backend", backend)
    search, is_finished = None, False
    with SolveContext(Limits.checked(time_limit=time_limit), chosen) as context:
        context.choose_general_backend(problem.region)
        context.thin_trace(2)
        try:
            linearised = without_ratio_constraints(
                context, problem.region, problem.row_names, problem.denominator_sign
            )
            (search := ConflictSearch(context, linearised)).run()
            is_finished = True
        except Stop as stop:
            if search is None or search.smallest is None:
                raise VerificationError(f"No conflict was found or ruled out, as {stop}.") from None
    if search is None or search.smallest is None:
        return None
    rows, lower, upper = (tuple(np.flatnonzero(f).tolist()) for f in search.split(search.smallest))
    return Conflict(
        rows=rows,
        lower=lower,
        upper=upper,
        is_irreducible=is_finished and not search.is_in_doubt,
        needs_whole_numbers=search.needs_whole_numbers,
        statements=_statements(problem, rows, lower, upper),
    )


def _with_linear_rows(given: Any) -> Problem | Ratios:
    problem = as_problem(given)
    if isinstance(problem, Transformed):
        problem = problem.inner
    if isinstance(problem, RatioProblem) and not isinstance(problem, Problem):
        problem = getattr(problem.linear_model(), "problem", problem)
    if not isinstance(problem, Problem | Ratios):
        raise UnsupportedError(
            f"conflict needs linear rows or ratio constraints, and this {type(given).__name__} "
            "has other constraints."
        )
    return problem


def _statements(
    problem: Problem | Ratios, rows: tuple[int, ...], lower: tuple[int, ...], upper: tuple[int, ...]
) -> tuple[tuple[str, str], ...]:
    """Each row and bound by name, and written out."""
    region, names, labels = problem.region, variable_names(problem), row_names(problem)
    ratios, found = dict(region.ratio_constraints), []
    for place in rows:
        if ratio := ratios.get(place):
            body = f"({_sum(ratio.c, ratio.alpha, names)}) / ({_sum(ratio.d, ratio.beta, names)})"
            found.append((labels[place], _limited(body, ratio.lb, ratio.ub)))
        else:
            i = place - sum(other < place for other in ratios)
            body = _sum(region.A[[i]].toarray()[0], 0.0, names)
            found.append((labels[place], _limited(body, region.row_lower[i], region.row_upper[i])))
    for j in lower:
        found.append((f"lower bound of {names[j]}", f"{names[j]} >= {region.lower[j]:.12g}"))
    for j in upper:
        found.append((f"upper bound of {names[j]}", f"{names[j]} <= {region.upper[j]:.12g}"))
    return tuple(found)


def _sum(coefficients: Any, constant: float, names: list[str]) -> str:
    used = np.flatnonzero(coefficients)
    terms = [(coefficients[j], names[j]) for j in used[:_TERMS_SHOWN]]
    if constant:
        terms.append((constant, ""))
    words = []
    for a, name in terms:
        term = name if abs(a) == 1 and name else f"{abs(a):.12g} {name}".rstrip()
        words.append(f"{'-' if a < 0 else '+'} {term}")
    if len(used) > _TERMS_SHOWN:
        words.append(f"+ {len(used) - _TERMS_SHOWN} more terms")
    text = " ".join(words) or "+ 0"
    return text[2:] if text[0] == "+" else f"-{text[2:]}"


def _limited(body: str, low: float, high: float) -> str:
    if low == high:
        return f"{body} = {low:.12g}"
    if high == math.inf:
        return f"{body} >= {low:.12g}"
    if low == -math.inf:
        return f"{body} <= {high:.12g}"
    return f"{low:.12g} <= {body} <= {high:.12g}"
