"""`replace`: a problem with some of its numbers changed, each given whole or by name."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from fracopt._errors import ProblemError, did_you_mean
from fracopt._problems import arrays
from fracopt._problems.arrays import Floats
from fracopt._problems.names import row_names, variable_names
from fracopt._problems.region import Region, checked_bounds, linear_places, row_count

OF_REGIONS = ("bounds", "integrality", "row_lower", "row_upper", "b_ub", "b_eq")


def refuse_others(problem: Any, changes: Mapping[str, Any], own: Sequence[str]) -> None:
    for word in changes:
        if word not in own:
            is_matrix = word in ("A", "A_ub", "A_eq", "constraints")
            hint = " Other rows need a new problem." if is_matrix else did_you_mean(word, own)
            raise ProblemError(
                f"{type(problem).__name__}.replace has no argument {word!r}."
                f"{hint} It takes {', '.join(own)}."
            )


def by_position(
    argument: str, given: Any, names: Callable[[], Sequence[str]]
) -> dict[int, Any] | None:
    """The entries that a mapping changes; None if the vector is given whole.

    A key is a name, or else a position. A pandas Series is a mapping if it is labelled with names.
    """
    is_series = len(getattr(given, "axes", ())) == 1
    if not isinstance(given, Mapping) and not is_series:
        return None
    labels = names()
    places = {name: k for k, name in enumerate(labels)}
    if is_series and not any(str(label) in places for label in given.index):
        return None
    found = {}
    for key, value in given.items():
        if str(key) in places:
            if len(places) < len(labels) and labels.count(str(key)) > 1:
                raise ProblemError(f"{argument} has several entries {key!r}; give a position.")
            found[places[str(key)]] = value
        elif isinstance(key, numbers.Integral) and 0 <= int(key) < len(labels):
            found[int(key)] = value
        else:
            raise ProblemError(f"{argument} has no entry {key!r}.{did_you_mean(key, places)}")
    return found


def changed_vector(
    argument: str, old: Floats, given: Any, names: Callable[[], Sequence[str]]
) -> Floats:
    entries = by_position(argument, given, names)
    if entries is None:
        new = arrays.vector(argument, given, infinite_too=True)
        if len(new) != len(old) and np.ndim(given):
            raise ProblemError(f"{argument} has {len(new)} entries, but {len(old)} are needed.")
        return new if len(new) == len(old) else np.full(len(old), new[0])
    new, labels = np.array(old, dtype=float), names()
    for k, value in entries.items():
        new[k] = arrays.number(f"{argument}[{labels[k]!r}]", value, infinite_too=True)
    return new


def changed_region(problem: Any, changes: Mapping[str, Any]) -> Region:
    """It is checked when the new problem is made."""
    region: Region = problem.region
    if "bounds" in changes:
        lower, upper = _changed_bounds(problem, changes["bounds"])
        region = attrs.evolve(region, lower=lower, upper=upper)
    if "integrality" in changes:
        given = 0 if changes["integrality"] is None else changes["integrality"]
        whole: Any = changed_vector(
            "integrality", region.integrality.astype(float), given, lambda: variable_names(problem)
        )
        region = attrs.evolve(region, integrality=whole)
    for argument, side in (("row_lower", "lb"), ("row_upper", "ub")):
        if argument in changes:
            region = _with_sides(problem, region, argument, side, changes[argument])
    inequalities, equations = region.blocks
    for argument, rows in (
        ("b_ub", slice(0, inequalities)),
        ("b_eq", slice(inequalities, inequalities + equations)),
    ):
        if argument in changes:
            region = _with_block(problem, region, argument, rows, changes[argument])
    return region


def _changed_bounds(problem: Any, given: Any) -> tuple[Floats, Floats]:
    region, names = problem.region, variable_names(problem)
    entries = by_position("bounds", given, lambda: names)
    if entries is None:
        return checked_bounds(given, len(names))
    lower, upper = region.lower.copy(), region.upper.copy()
    for j, pair in entries.items():
        try:
            if pair is None:
                raise ProblemError("it is None")
            (lower[j],), (upper[j],) = checked_bounds(pair, 1)
        except ProblemError as error:
            fault = f"bounds[{names[j]!r}] must be a (lower, upper) pair, not {pair!r}."
            raise ProblemError(fault) from error
    return lower, upper


def _with_sides(problem: Any, region: Region, argument: str, side: str, given: Any) -> Region:
    """A ratio constraint's side counts as a row's, unless a whole vector leaves those out."""
    linear, places = getattr(region, argument), [place for place, _ in region.ratio_constraints]
    old, rows = np.empty(row_count(region)), linear_places(region)
    old[rows], old[places] = linear, [getattr(r, side) for _, r in region.ratio_constraints]
    if places and not hasattr(given, "items") and np.shape(given) == linear.shape:
        return attrs.evolve(region, **{argument: given})
    new = changed_vector(argument, old, given, lambda: row_names(problem))
    ratios = [(k, attrs.evolve(ratio, **{side: new[k]})) for k, ratio in region.ratio_constraints]
    sides: dict[str, Any] = {argument: new[rows]}
    return attrs.evolve(region, ratio_constraints=tuple(ratios), **sides)


def _with_block(problem: Any, region: Region, argument: str, rows: slice, given: Any) -> Region:
    if rows.start == rows.stop:
        instead = "row_upper" if argument == "b_ub" else "row_lower and row_upper"
        raise ProblemError(
            f"This problem was not made with {argument}, so it has none. Use {instead}, "
            "as a whole vector or by the rows' names."
        )
    lower, upper = region.row_lower.copy(), region.row_upper.copy()
    upper[rows] = changed_vector(argument, upper[rows], given, lambda: row_names(problem)[rows])
    if argument == "b_eq":
        is_new = upper[rows] != region.row_upper[rows]
        lower[rows] = np.where(is_new | (not hasattr(given, "items")), upper[rows], lower[rows])
    return attrs.evolve(region, row_lower=lower, row_upper=upper)
