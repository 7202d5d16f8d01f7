"""The pictures. Each function draws on given axes or makes its own, and returns the figure."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from fracopt._context import SolveContext
from fracopt._display.figures import panels
from fracopt._errors import FracoptError, ProblemError, one_of
from fracopt._frontier.driver import FrontierDriver
from fracopt._frontier.record import Frontier
from fracopt._limits import Limits
from fracopt._plugins.protocols import Outcome
from fracopt._problems.base import RatioProblem, direction_of
from fracopt._result import Result
from fracopt._trace import Step

_BLUE, _ORANGE, _GREY = "#0072B2", "#D55E00", "0.35"  # distinct to colour-blind readers too
_NUMBERED = 12  # more labels than this hide the points
_FRONTIER_EFFORT = Limits(max_solves=200, time_limit=5)


def _finish(ax: Any, title: str, xlabel: str, ylabel: str) -> None:
    ax.set(xlabel=xlabel, ylabel=ylabel)
    ax.set_title(title, loc="left", fontsize="medium", parse_math=False)
    handles, labels = ax.get_legend_handles_labels()
    if labels:
        for text in ax.legend(handles, labels, frameon=False, fontsize="small").get_texts():
            text.set_parse_math(False)


def _mark_steps(ax: Any, steps: list[Step], places: list[tuple[float, float]], label: str) -> None:
    if steps:
        ax.scatter(*zip(*places, strict=True), s=55, fc="none", ec=_GREY, zorder=4, label=label)
    numbers: dict[tuple[float, ...], list[str]] = {}
    for step, place in zip(steps[:_NUMBERED], places, strict=False):
        numbers.setdefault(tuple(float(f"{v:.3g}") for v in place), []).append(str(step.index + 1))
    for rounded, words in numbers.items():
        ax.annotate(
            ",".join(words), rounded, (-6, 7), textcoords="offset points", ha="right", color=_GREY
        )


def _solved(result: Result) -> list[Step]:
    steps = (s for s in result.trace if s.outcome is Outcome.SOLVED and s.purpose != "relaxation")
    return [step for step in steps if math.isfinite(step.numerator)]


def _draw_frontier(ax: Any, found: Frontier) -> None:
    if not len(found.points):
        return
    top, bottom = found.points.T
    label = "frontier" if found.success else "frontier (part)"
    ax.plot(bottom, top, "o-", color=_BLUE, markersize=3.5, linewidth=1.5, label=label)
    for rise, run in found.rays:
        start = found.points[-1 if run > 0 else 0]
        end = start + np.array([rise, run]) * (np.ptp(bottom) or abs(start[1]) or 1) / 4 / abs(run)
        ax.annotate("", end[::-1], start[::-1], arrowprops={"arrowstyle": "->", "color": _BLUE})
        ax.update_datalim([end[::-1]])
    ax.autoscale_view()


def plot_frontier(found: Frontier, ax: Any = None) -> Any:
    ax = ax or panels(1)[0]
    _draw_frontier(ax, found)
    _finish(ax, "The (N, D) plane", "denominator D", "numerator N")
    return ax.figure


def _frontier_through(result: Result) -> Frontier:
    """The side of the images' hull that holds the optimum, which the signs of D and N/D decide."""
    problem, side = result.problem, 1 if result.denominator > 0 else -1
    if problem.denominator_sign == "both":
        problem = attrs.evolve(problem, denominator_sign="positive" if side > 0 else "negative")
    top = side * direction_of(result.sense)
    with SolveContext(_FRONTIER_EFFORT) as context:
        return FrontierDriver(context, problem, (top, top if result.value >= 0 else -top)).run()


def _plane(ax: Any, result: Result) -> None:
    if isinstance(result.problem, RatioProblem) and result.x is not None:
        with contextlib.suppress(FracoptError):  # the picture stands without it
            _draw_frontier(ax, _frontier_through(result))
    steps = _solved(result)
    _mark_steps(ax, steps, [(s.denominator, s.numerator) for s in steps], "visited, by solve")
    if result.x is not None:
        best = result.denominator, result.numerator
        ax.scatter(*best, marker="*", s=170, color=_ORANGE, zorder=5, label="best point")
    if math.isfinite(result.value):
        label = f"N/D = {result.value:.5g}"
        ax.axline((0, 0), slope=result.value, color=_ORANGE, ls="--", lw=1.1, label=label)
        ax.update_datalim([(0, 0)])
        ax.autoscale_view()
    _finish(ax, "The (N, D) plane", "denominator D", "numerator N")


def _parametric(ax: Any, result: Result) -> None:
    steps = [step for step in _solved(result) if step.a]
    places = [(s.q, s.numerator - s.q * s.denominator) for s in steps]
    ax.axhline(0, color=_GREY, linewidth=0.8)
    if steps:
        ends = [q for q, _ in places] + [result.value] * math.isfinite(result.value)
        margin = (np.ptp(ends) or abs(ends[0]) or 1) / 10
        qs = np.linspace(min(ends) - margin, max(ends) + margin, 400)
        lines = np.array([s.numerator - qs * s.denominator for s in steps])
        envelope = lines.min(axis=0) if steps[0].a > 0 else lines.max(axis=0)
        ax.plot(qs, envelope, color=_BLUE, label="F, from the points found")
        ax.plot(
            qs, lines[:_NUMBERED].T, color=_BLUE, lw=0.5, alpha=0.35, scalex=False, scaley=False
        )
    _mark_steps(ax, steps, places, "asked, by solve")
    if math.isfinite(result.value):
        ax.scatter(result.value, 0, marker="*", s=170, color=_ORANGE, zorder=5, label="best ratio")
    _finish(ax, "The parametric function", "q", "F(q)")


def _progress(ax: Any, result: Result) -> None:
    times = [1e3 * step.seconds for step in result.trace]
    for name, colour in (("value", _ORANGE), ("bound", _BLUE)):
        values = [getattr(step, name) for step in result.trace]
        ax.plot(times, values, "o-", drawstyle="steps-post", color=colour, ms=4, label=name)
    _finish(ax, "Value and bound", "milliseconds", "ratio")


_PICTURES = {"plane": _plane, "parametric": _parametric, "progress": _progress}


def plot_result(result: Result, kind: str, ax: Any = None) -> Any:
    kinds = list(_PICTURES) if one_of("kind", kind, ["all", *_PICTURES]) == "all" else [kind]
    if ax is not None and kind == "all":
        raise ProblemError(f"With ax, kind must be one of {', '.join(_PICTURES)}.")
    axes = panels(len(kinds)) if ax is None else [ax]
    for each, name in zip(axes, kinds, strict=True):
        _PICTURES[name](each, result)
    return axes[0].figure


def plot_comparison(results: Sequence[Result]) -> Any:
    axes = panels(2)
    measures = [r.solves for r in results], [1e3 * r.seconds for r in results]
    for ax, values, unit in zip(axes, measures, ("oracle calls", "milliseconds"), strict=True):
        ax.bar_label(ax.barh(range(len(results)), values, color=_BLUE), fmt="%.3g", padding=3)
        ax.set_yticks(range(len(results)), [r.strategy for r in results], parse_math=False)
        ax.invert_yaxis()
        _finish(ax, "", unit, "")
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
        _finish(ax, f"Table {table}", "size", "mean milliseconds")
    return axes[0].figure


def plot_scores(names: Sequence[str], scores: Any) -> Any:
    """A bar for each unit, or a histogram where there are too many to name."""
    [ax] = panels(1)
    if len(names) > 2 * _NUMBERED:
        ax.hist(scores, bins=30, color=_BLUE)
    else:
        ax.barh(range(len(names)), scores, color=np.where(scores == 1, _ORANGE, _BLUE))
        ax.set_yticks(range(len(names)), names, parse_math=False)
        ax.invert_yaxis()
    _finish(ax, "Efficiency", "score", "units")
    return ax.figure
