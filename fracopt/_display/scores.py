"""The picture of a data envelopment analysis."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from fracopt._display.figures import BLUE, GREY, ORANGE, can_draw, finish, font_families, panels
from fracopt._display.words import printable
from fracopt._problems.arrays import Floats

_MOST_BARS = 60
_LONGEST_LABEL = 28  # characters
_BAR_HEIGHT, _MARGINS, _LETTER_WIDTH = 0.24, 1.9, 0.1  # inches
_EFFICIENT = {"color": ORANGE, "label": "efficient: score 1"}
_INEFFICIENT = {"color": BLUE, "label": "outdone by a mix of other units"}
_RETURNS = {"crs": "constant", "vrs": "variable", "drs": "decreasing", "irs": "increasing"}
_MEANINGS = {
    "input": "score: the share of its inputs that a unit needs",
    "output": "score: the factor that a unit's outputs could grow by",
}


def plot_scores(names: Sequence[str], scores: Floats, returns: str, orientation: str) -> Any:
    """A bar for each unit, best first, or a histogram where there are too many to name."""
    has_bars, efficient = len(names) <= _MOST_BARS, int((scores == 1).sum())
    [ax] = panels(1, height=_MARGINS + _BAR_HEIGHT * max(len(names), 4)) if has_bars else panels(1)
    if has_bars:
        _draw_bars(ax, names, scores)
    else:
        _draw_histogram(ax, scores)
    count = f"{efficient:,} of {len(names):,} units {'is' if efficient == 1 else 'are'} efficient"
    finish(
        ax,
        f"{count} ({_RETURNS[returns]} returns)",
        _MEANINGS[orientation],
        "" if has_bars else "number of units",
        legend_below=True,
    )
    return ax.figure


def _draw_bars(ax: Any, names: Sequence[str], scores: Floats) -> None:
    ranked = np.argsort(np.abs(scores - 1), kind="stable")
    shown = scores[ranked]
    for chosen, style in ((shown == 1, _EFFICIENT), (shown != 1, _INEFFICIENT)):
        if chosen.any():
            ax.bar_label(
                ax.barh(np.flatnonzero(chosen), shown[chosen], **style), fmt="%.3f", padding=3
            )
    labels = [_label(name) for name in names]
    font = {}
    missing = set()
    if not all(map(str.isascii, labels)):  # other fonts take time to load
        font["fontfamily"] = families = font_families()
        missing = {label for label in labels if not can_draw(label, families)}
    ticks = [f"unit {k + 1}" if labels[k] in missing else labels[k] for k in ranked]
    ax.set_yticks(range(len(names)), ticks, parse_math=False, **font)
    ax.figure.set_figwidth(ax.figure.get_figwidth() + _LETTER_WIDTH * max(map(len, ticks)))
    ax.set_ylim(len(names) - 0.4, -0.6)
    ax.margins(x=0.15)
    ax.grid(False, axis="y")
    if missing:
        note = "No font here can draw some names, so those units are numbered as in the table."
        ax.figure.suptitle(note, fontsize="small", color=GREY)


def _label(name: str) -> str:
    text = printable(" ".join(name.split()))
    half = _LONGEST_LABEL // 2
    return text if len(text) <= _LONGEST_LABEL else f"{text[:half]}…{text[1 - half :]}"


def _draw_histogram(ax: Any, scores: Floats) -> None:
    rest, width = scores[scores != 1], (np.ptp(scores) or 1) / 30
    # The efficient units get a bar of their own, just beyond the others.
    ax.bar(
        1 + width / 2 * (-1 if scores.max() > 1 else 1),
        len(scores) - len(rest),
        width,
        **_EFFICIENT,
    )
    if len(rest):
        ax.hist(rest, bins=30, range=(scores.min(), scores.max()), **_INEFFICIENT)
