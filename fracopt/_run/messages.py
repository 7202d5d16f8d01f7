"""A result's message: its status in a sentence, with the cause where that is known for free."""

from __future__ import annotations

from typing import Any

import numpy as np

from fracopt._problems.kind import objective_name
from fracopt._problems.linear import Problem
from fracopt._problems.log_ratio import LogRatioProblem
from fracopt._problems.names import linear_row_names, variable_names
from fracopt._problems.ratios import Ratios, stated_sides
from fracopt._run.solution import Solution
from fracopt._run.trace import Status


def describe(solution: Solution, problem: Any, reason_to_stop: str, big_m_row: int | None) -> str:
    what, value, note = objective_name(problem), solution.value, solution.note
    where = "as the denominator nears zero" if solution.ray is None else "along the ray"
    match solution.status:
        case Status.OPTIMAL:
            sentence = f"The optimal {what} is {value:.10g}."
        case Status.INFEASIBLE:
            sentence = _why_infeasible(problem, solution.cause)
        case Status.UNBOUNDED:
            sentence = f"The {what} goes to {value} {where}."
        case Status.NOT_ATTAINED:
            sentence = f"The {what} tends to {value:.10g} {where}; no point reaches it."
        case Status.LIMIT:
            best = f"the best {what} is {value:.10g}"
            found = "no point was found" if solution.x is None else best
            bound = f"the bound is {solution.bound:.10g}"
            sentence = f"Stopped because {reason_to_stop}; {found} and {bound}."
            if big_m_row is not None:
                note = f"{note} {_big_m_advice(problem, big_m_row)}".strip()
    return f"{sentence} {note}".rstrip()


def _why_infeasible(problem: Any, drivers_cause: str) -> str:
    if not isinstance(problem, Problem | Ratios):
        own = getattr(problem, "why_infeasible", None)
        return (
            drivers_cause or own or "No point meets the constraints with a denominator that counts."
        )
    if cause := _in_the_limits(problem) or _in_a_denominator(problem) or drivers_cause:
        return cause
    counts = "" if _always_counts(problem) else " with a denominator that counts"
    return f"No point meets the constraints{counts}. fracopt.conflict finds those that conflict."


def _in_the_limits(problem: Problem | Ratios) -> str | None:
    region = problem.region
    for what, names, lower, upper in (
        ("bounds", variable_names, region.lower, region.upper),
        ("sides", linear_row_names, region.row_lower, region.row_upper),
    ):
        for k in np.flatnonzero(lower > upper)[:1]:
            limits = f"at least {lower[k]:.15g} and at most {upper[k]:.15g}"
            return f"The {what} of {names(problem)[k]} cross: it must be {limits}."
    for j in np.flatnonzero(region.integrality & (np.ceil(region.lower) > region.upper))[:1]:
        limits = f"from {region.lower[j]:.15g} to {region.upper[j]:.15g}"
        return f"{variable_names(problem)[j]} must be whole, and no whole number lies {limits}."
    least, most = region.range_of(region.A)
    is_outside = (least > region.row_upper) | (most < region.row_lower)
    for i in np.flatnonzero((least == most) & is_outside)[:1]:
        name = linear_row_names(problem)[i]
        return f"{name} is always {least[i]:.15g}, which its sides rule out."
    return None


def _denominator_ranges(problem: Problem | Ratios) -> Any:
    """A row for each ratio: the least and greatest D within the bounds, and the sign asked for."""
    if isinstance(problem, Problem):
        return np.c_[[problem.denominator_range()], stated_sides(problem)]
    return np.c_[*problem.region.range_of(problem.D, problem.beta), stated_sides(problem)]


def _always_counts(problem: Problem | Ratios) -> bool:
    least, most, _ = _denominator_ranges(problem).T
    return not isinstance(problem, LogRatioProblem) and bool(((least > 0) | (most < 0)).all())


def _in_a_denominator(problem: Problem | Ratios) -> str | None:
    for i, (least, most, side) in enumerate(_denominator_ranges(problem)):
        name = "The denominator" + f" of ratio {i}" * isinstance(problem, Ratios)
        if least == most == 0:
            return f"{name} is always zero, and such points do not count."
        if side and max(side * least, side * most) <= 0:
            return f"{name} is never {problem.denominator_sign}, as denominator_sign asks it to be."
    return None


def _big_m_advice(problem: Any, row: int) -> str:
    names = linear_row_names(problem) if isinstance(problem, Problem | Ratios) else []
    where = names[row] if row < len(names) else "a row"
    return (
        f"A very large coefficient of an integer variable, in {where}, slowed the proof. "
        "Replace it by the smallest M that is valid, or bound that row's other variables."
    )
