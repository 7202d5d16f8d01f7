"""The pictures. Each function draws on given axes or makes its own, and returns the figure."""

from __future__ import annotations

import math
import statistics
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np

from fracopt._display import plane
from fracopt._display.figures import BLUE, GREY, ORANGE, finish, panels
from fracopt._display.views import FrontierView, ResultView
from fracopt._display.words import counted, number, printable
from fracopt._errors import ProblemError, one_of
from fracopt._problems.arrays import Floats
from fracopt._run.trace import Step

_KINDS = ("plane", "parametric", "progress")
_MOST_MARKERS = 50
_REACH = 3  # a bound is shown if it is within so many times the usual distance from the best value
_FAR_OFF = 10  # the same for a value
_UNSEEN = 1e-6  # a relative distance that counts as none


def _say(ax: Any, title: str, text: str) -> None:
    """Words in place of a picture that would be empty."""
    ax.set_axis_off()
    ax.text(
        0,
        0.9,
        textwrap.fill(printable(text), 45),
        va="top",
        transform=ax.transAxes,
        parse_math=False,
    )
    finish(ax, title, "", "")


def plot_frontier(found: FrontierView, ax: Any = None) -> Any:
    ax = ax or panels(1)[0]
    if len(found.points):
        plane.draw_frontier(ax, found)
    else:
        _say(ax, "The frontier has no points", found.message)
    return ax.figure


def _history(result: ResultView) -> Any:
    """Rows of milliseconds, value and bound, to the end of the run. What is not finite is NaN."""
    moments: list[Step | ResultView] = [*result.trace, result]
    rows = np.array([(1e3 * moment.seconds, moment.value, moment.bound) for moment in moments])
    return np.where(np.isfinite(rows), rows, np.nan)


def _range_that_matters(values: Floats, bounds: Floats) -> tuple[float, float]:
    """The least and the greatest to show. A far-off first bound or value would flatten the rest."""
    values, bounds = values[~np.isnan(values)], bounds[~np.isnan(bounds)]
    best = values[-1] if len(values) else bounds[-1]

    def distances(numbers: Floats) -> list[float]:
        distinct = np.unique(abs(numbers - best))
        return [float(distance) for distance in distinct if distance > _UNSEEN * abs(best)]

    if of_values := distances(values):
        usual = max(abs(best), statistics.median_low(of_values))
        values = values[abs(values - best) <= _FAR_OFF * usual]
    spread, of_bounds = max(distances(values), default=0.0), distances(bounds)
    if len(of_bounds) > 1 or (of_bounds and not spread):  # one bound alone does not set the scale
        usual = statistics.median_low(of_bounds)
        spread = max(spread, min(usual, abs(best))) if spread else usual
    shown = np.r_[best, values, bounds[abs(bounds - best) <= _REACH * spread]]
    return float(shown.min()), float(shown.max())


def _with_its_start(ax: Any, label: str, numbers: Floats) -> str:
    """The label says where a line starts if that is off the picture."""
    low, high = ax.get_ylim()
    outside = numbers[(numbers < low) | (numbers > high)]
    return f"{label}, from {number(outside[0], 3)}" if len(outside) else label


def _draw_progress(ax: Any, result: ResultView) -> None:
    times, values, bounds = _history(result).T
    low, high = _range_that_matters(values, bounds)
    margin = ax.margins()[1] * (high - low)
    if margin > 0:
        ax.set_ylim(low - margin, high + margin)
    style = {"drawstyle": "steps-post", "marker": "o" if len(times) <= _MOST_MARKERS else ""}
    ax.fill_between(times, values, bounds, step="post", color="0.9", label="where the optimum lies")
    label = _with_its_start(ax, "best value found", values)
    ax.plot(times, values, color=ORANGE, lw=2.5, ms=6, label=label, **style)
    label = _with_its_start(ax, "proven bound", bounds)
    ax.plot(times, bounds, color=BLUE, ms=3, label=label, **style)
    solves = counted(result.solves, "solve")
    gap = f"The gap is {number(result.gap, 2)}" if math.isfinite(result.gap) else "A gap is left"
    gap = "Value and bound meet" if result.success else gap
    gap = "It was shown" if result.status == "unbounded" else gap
    finish(ax, f"{plane.headline(result)}\n{gap} after {solves}", "milliseconds", "objective")


def _telling_kinds(result: ResultView) -> list[str]:
    """The pictures that have something to show."""
    if not plane.has_plane(result) or result.x is None:
        return ["progress"]
    history = _history(result)[:-1, 1:]
    has_moved = len(np.unique(history[~np.isnan(history)].astype(np.float32))) > 1
    # F(q) is drawn from the frontier of a problem that is kept, or else from the steps' own q.
    has_a_curve = result.problem is not None or any(math.isfinite(s.a) for s in result.trace)
    kinds = ["plane"]
    if has_a_curve and plane.has_best_point(result):
        kinds.append("parametric")
    if has_moved:
        kinds.append("progress")
    return kinds


def kinds_to_draw(result: ResultView, kind: str, ax: Any) -> list[str]:
    if one_of("kind", kind, ["all", *_KINDS]) == "all" and ax is not None:
        raise ProblemError(f"With ax, kind must be one of {', '.join(_KINDS)}.")
    return _telling_kinds(result) if kind == "all" else [kind]


def plot_result(
    result: ResultView, kinds: list[str], frontier: FrontierView | None, ax: Any
) -> Any:
    axes = panels(len(kinds)) if ax is None else [ax]
    has_plane = plane.has_plane(result)
    for each, name in zip(axes, kinds, strict=True):
        if name == "progress" and not np.isnan(_history(result)[:, 1:]).all():
            _draw_progress(each, result)
        elif name == "progress" or result.x is None:
            message = result.message
            if has_plane and result.x is None:
                message += " So there is no frontier and no F(q) to draw."
            _say(each, plane.headline(result), message)
        elif not has_plane:
            _say(each, plane.headline(result), "Only a single ratio has an (N, D) plane and F(q).")
        else:
            (plane.draw_plane if name == "plane" else plane.draw_parametric)(each, result, frontier)
    return axes[0].figure


def plot_comparison(results: Sequence[ResultView]) -> Any:
    axes = panels(2)
    names = [r.strategy if r.success else f"{r.strategy} ({r.status})" for r in results]
    measures: dict[str, tuple[str, list[float]]] = {
        "oracle calls": ("Subproblems solved by each strategy", [r.solves for r in results]),
        "milliseconds": ("Time taken by each strategy", [1e3 * r.seconds for r in results]),
    }
    for ax, (unit, (title, values)) in zip(axes, measures.items(), strict=True):
        bars = ax.barh(
            range(len(results)), values, color=[BLUE if r.success else GREY for r in results]
        )
        ax.bar_label(bars, [number(v, 3) if v < 100 else f"{v:.0f}" for v in values], padding=3)
        ax.set_yticks(range(len(results)), names, parse_math=False)
        ax.invert_yaxis()
        ax.margins(x=0.15)
        finish(ax, title, unit, "")
    axes[1].tick_params(labelleft=False)
    return axes[0].figure


def plot_experiment(rows: Sequence[dict[str, Any]]) -> Any:
    tables = list(dict.fromkeys(row["table"] for row in rows))
    axes = panels(len(tables), columns=2)
    for ax, table in zip(axes, tables, strict=True):
        own = [row for row in rows if row["table"] == table]
        for method, marker in zip(
            dict.fromkeys(row["method"] for row in own), "osD^v", strict=False
        ):
            line = [(row["size"], 1e3 * row["seconds"]) for row in own if row["method"] == method]
            ax.semilogy(*zip(*line, strict=True), marker=marker, markersize=4, label=method)
        ax.yaxis.set_major_formatter("{x:g}")
        if ax.dataLim.y1 < 10 * ax.dataLim.y0:  # there may be no power of ten to go by
            ax.yaxis.set_minor_formatter("{x:g}")
        finish(ax, f"Table {table}: time by size and method", "size", "mean milliseconds")
    return axes[0].figure
