"""The pictures of a single ratio: the (N, D) plane, and the parametric function."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from fracopt._display.figures import BLUE, GREY, ORANGE, finish
from fracopt._display.views import FrontierView, ResultView
from fracopt._display.words import number
from fracopt._plugins.protocols import Outcome
from fracopt._problems.arrays import Floats
from fracopt._problems.base import RatioProblem, direction_of
from fracopt._problems.linear import Problem
from fracopt._run.trace import Status, Step

_NUMBERED = 12  # more labels than this hide the points
_CELLS = 12  # along each axis; the points in one cell share a label
_FARTHEST_ORIGIN = 3  # in widths of the points; to show a farther one would squash them
_FAR_ALONG = 10  # so that the ray is seen to run beside the line of its limit
_STAR = {"marker": "*", "s": 170, "color": ORANGE, "zorder": 5}


def has_plane(result: ResultView) -> bool:
    """A result keeps no problem that holds the user's functions, so then its numbers tell."""
    if result.problem is not None:
        return isinstance(result.problem, RatioProblem)
    return isinstance(result.denominator, float) and math.isfinite(result.denominator)


def has_best_point(result: ResultView) -> bool:
    return (
        result.ray is None and math.isfinite(result.value) and result.status != Status.NOT_ATTAINED
    )


def _side(result: ResultView) -> int:
    return -1 if result.denominator < 0 else 1


def _solved(result: ResultView) -> list[Step]:
    steps = (s for s in result.trace if s.outcome is Outcome.SOLVED and s.purpose != "relaxation")
    return [step for step in steps if math.isfinite(step.numerator)]


def _mark_steps(ax: Any, steps: list[Step], places: list[tuple[float, float]], label: str) -> None:
    if len(steps) < 2:  # the one point is the best, which has its own mark
        return
    ax.scatter(*zip(*places, strict=True), s=55, fc="none", ec=GREY, zorder=4, label=label)
    corner, size = ax.dataLim.min, np.where(ax.dataLim.size > 0, ax.dataLim.size, 1.0)
    crowds: dict[tuple[int, ...], list[int]] = {}
    for k, place in enumerate(places[:_NUMBERED]):
        crowds.setdefault(tuple(np.rint((place - corner) / size * _CELLS)), []).append(k)
    for crowd in crowds.values():
        words = [str(steps[k].index + 1) for k in crowd]
        text = ",".join(words) if len(words) < 4 else f"{words[0]}…{words[-1]}"
        ax.annotate(
            text, places[crowd[0]], (-6, 7), textcoords="offset points", ha="right", color=GREY
        )


def _draw_frontier(ax: Any, found: FrontierView) -> None:
    if not len(found.points):
        return
    top, bottom = found.points.T
    label = "frontier" if found.success else "frontier (part)"
    ax.plot(bottom, top, "o-", color=BLUE, markersize=3.5, linewidth=1.5, label=label)
    for ray in found.rays:
        _draw_ray(ax, found.points[-1 if ray[1] > 0 else 0], ray, BLUE, "frontier, without end")
    ax.autoscale_view()


def _draw_ray(
    ax: Any, start: Floats, ray: Floats, colour: str, label: str, reach: float = 1
) -> None:
    """An arrow `reach` times as long as its start is far from the origin. Both are (N, D)."""
    # A ray that moves D is measured by D, so that it shows the limit of N/D.
    measure = 1 if ray[1] else 0
    end = start + reach * ray * (abs(start[measure]) or 1.0) / abs(ray[measure])
    ax.plot(*np.transpose([start, end])[::-1], ":", color=colour, label=label)
    arrow = {"arrowstyle": "-|>", "color": colour}
    ax.annotate("", end[::-1], (0.95 * end + 0.05 * start)[::-1], arrowprops=arrow)


def _draw_ratio(ax: Any, value: float) -> None:
    """The points of one ratio lie on a line through the origin."""
    corners, size = ax.dataLim.get_points(), ax.dataLim.size
    if not size.all() or (np.abs(corners).min(axis=0) <= _FARTHEST_ORIGIN * size).all():
        ax.update_datalim([(0, 0)])
    ax.autoscale_view()
    ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim())
    label = f"all points with N/D = {number(value, 5)}"
    ax.axline((0, 0), slope=value, color=ORANGE, ls="--", lw=1.1, label=label)


def _mark_best(ax: Any, top: float, bottom: float, name: str) -> None:
    ax.scatter(bottom, top, label=f"{name}: N = {number(top, 5)}, D = {number(bottom, 5)}", **_STAR)


def draw_frontier(ax: Any, found: FrontierView) -> None:
    _draw_frontier(ax, found)
    sign, points = direction_of(found.sense), found.points[found.points[:, 1] != 0]
    title = "Low N against high D" if sign > 0 else "High N against low D"
    if len(points):
        top, bottom = points[np.argmin(sign * points[:, 0] / points[:, 1])]
        best = sign * min([sign * top / bottom, *(sign * n / d for n, d in found.rays if d)])
        is_reached = best == top / bottom
        if is_reached:
            _mark_best(ax, top, bottom, "best ratio")
        _draw_ratio(ax, best)
        title += f"\nThe {_extreme(found.sense)} ratio on the frontier is {number(best, 5)}"
        title += "" if is_reached else ", far along a ray"
    finish(ax, title, "denominator D", "numerator N")


def _extreme(sense: str) -> str:
    return "lowest" if sense == "min" else "highest"


def headline(result: ResultView) -> str:
    """The answer in a few words."""
    value = number(result.value, 5)
    best = f"{_extreme(result.sense)} {'ratio' if has_plane(result) else 'value'}"
    return {
        Status.OPTIMAL: f"The {best} is {value}",
        Status.NOT_ATTAINED: f"The {best}, {value}, is never quite reached",
        Status.LIMIT: f"Stopped early; the {best} found is {value}",
        Status.UNBOUNDED: f"There is no {best}",
        Status.INFEASIBLE: "No point is feasible",
    }[result.status]


def _mark_the_solution(ax: Any, result: ResultView) -> None:
    """Only a best point gets the star, or the pole that an unbounded ratio runs off to."""
    top, bottom = result.numerator, result.denominator
    if has_best_point(result):
        _mark_best(ax, top, bottom, "best point")
        return
    name = "a feasible point" if result.ray is None else "start of the ray"
    ax.scatter(
        bottom,
        top,
        color=GREY,
        zorder=5,
        label=f"{name}: N = {number(top, 5)}, D = {number(bottom, 5)}",
    )
    if result.pole is not None and result.problem is not None:
        _mark_best(ax, result.problem.image(result.pole)[0], 0.0, "the ratio runs off here")


def draw_plane(ax: Any, result: ResultView, frontier: FrontierView | None) -> None:
    if frontier is not None:
        _draw_frontier(ax, frontier)
    steps = _solved(result)
    _mark_steps(ax, steps, [(s.denominator, s.numerator) for s in steps], "point of each solve")
    if result.x is not None:
        _mark_the_solution(ax, result)
    if result.ray is not None and isinstance(problem := result.problem, Problem):
        ray = np.array([problem.c @ result.ray, problem.d @ result.ray])
        if ray.any():
            start = np.array([result.numerator, result.denominator])
            _draw_ray(ax, start, ray, ORANGE, "the ratio improves along this ray", _FAR_ALONG)
    if math.isfinite(result.value):
        _draw_ratio(ax, result.value)
    hint = "A point's ratio is its slope from the origin"
    hint = hint if has_best_point(result) else "No point is best, so F(q) has no root to show"
    finish(ax, f"{headline(result)}\n{hint}", "denominator D", "numerator N")


def draw_parametric(ax: Any, result: ResultView, frontier: FrontierView | None) -> None:
    """Each point (N, D) gives the line N − q·D, and F is their envelope."""
    steps = [step for step in _solved(result) if step.a]
    places = [(s.q, s.numerator - s.q * s.denominator) for s in steps]
    images = [(s.numerator, s.denominator) for s in steps]
    images += [] if result.x is None else [(result.numerator, result.denominator)]
    images += [] if frontier is None else frontier.points.tolist()
    sign, value = _side(result) * direction_of(result.sense), result.value
    ends = [q for q, _ in places] + [0.0, 2 * value or 1.0] * math.isfinite(value)
    ax.axhline(0, color=GREY, linewidth=0.8)
    if images and ends:
        qs = np.linspace(min(ends), max(ends), 401)
        lines = np.array([top - qs * bottom for top, bottom in images])
        envelope = sign * (sign * lines).min(axis=0)
        if frontier is not None:
            for rise, run in frontier.rays:
                envelope[sign * (rise - qs * run) < 0] = np.nan  # there F is infinite
        is_whole = frontier is not None and frontier.success
        ax.plot(qs, envelope, color=BLUE, label="F" if is_whole else "F, from the points found")
        ax.set_ylim(ax.get_ylim())
        own = lines[: min(len(steps), _NUMBERED)].T
        ax.plot(qs, own, color=BLUE, lw=0.5, alpha=0.35)
    _mark_steps(ax, steps, places, "q of each solve")
    if math.isfinite(value):
        ax.scatter(value, 0, label=f"best ratio: q = {number(value, 5)}", **_STAR)
    formula = f"F(q) = {'min' if sign > 0 else 'max'} N − q·D"
    if result.status is Status.OPTIMAL:
        formula += "\nIt is zero at the best ratio"
    finish(ax, formula, "trial ratio q", "F(q)")
