"""Making and saving matplotlib figures, without pyplot's global state."""

from __future__ import annotations

import functools
import io
import warnings
from pathlib import Path
from typing import Any

from fracopt._errors import ProblemError, UnsupportedError
from fracopt._files.text import replacing
from fracopt._plugins.registry import missing_extra

BLUE, ORANGE, GREY = "#0072B2", "#D55E00", "0.35"  # distinct to colour-blind readers too
_DPI = 160
_HEIGHT = 4.2  # inches


def _figure(**options: Any) -> Any:
    if missing := missing_extra("matplotlib", "plot"):
        raise UnsupportedError(f"Plotting is unavailable, as {missing}")
    from matplotlib.figure import Figure

    return Figure(layout="constrained", **options)


def panels(count: int, columns: int = 3, height: float = _HEIGHT) -> list[Any]:
    """The axes of a new figure."""
    columns = min(columns, count)
    rows = -(-count // columns)
    figure = _figure(figsize=(1.4 + 4.2 * columns, height * rows))
    figure._repr_png_ = functools.partial(_png, figure)  # a notebook shows it without pyplot
    axes = [figure.add_subplot(rows, columns, k + 1) for k in range(count)]
    for each in axes:
        each.spines[["top", "right"]].set_visible(False)
        each.grid(color="0.92", linewidth=0.6)
        each.set_axisbelow(True)
        each.locator_params(axis="x", nbins=5)
        each.margins(0.08)
    return axes


def finish(ax: Any, title: str, xlabel: str, ylabel: str, *, legend_below: bool = False) -> None:
    """Name the axes, and all that was drawn with a label."""
    ax.set(xlabel=xlabel, ylabel=ylabel)
    ax.set_title(title, loc="left", fontsize="medium", parse_math=False)
    handles, labels = ax.get_legend_handles_labels()
    if labels:
        # The padding is in font sizes, so it clears the label however tall the axes are.
        below = {
            "loc": "upper center",
            "bbox_to_anchor": (0.5, 0),
            "borderaxespad": 4.5,
            "ncols": 2,
        }
        place = below if legend_below else {}
        for text in ax.legend(
            handles, labels, frameon=False, fontsize="small", **place
        ).get_texts():
            text.set_parse_math(False)


def font_families() -> list[str]:
    """The usual font and then all others, for matplotlib to fall back on letter by letter."""
    from matplotlib import font_manager, rcParams

    regular = {
        font.name
        for font in font_manager.fontManager.ttflist
        if (font.style, font.weight) == ("normal", 400) and "Last Resort" not in font.name
    }  # Last Resort draws a box for every letter
    return [*rcParams["font.family"], *sorted(regular)]


def can_draw(text: str, families: list[str]) -> bool:
    """matplotlib warns of each letter that none of the fonts has."""
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import text_to_path

    with warnings.catch_warnings(record=True, action="always") as caught:
        text_to_path.get_text_width_height_descent(text, FontProperties(families), ismath=False)
    return not any("Glyph" in str(warning.message) for warning in caught or ())


def _png(figure: Any) -> bytes:
    image = io.BytesIO()
    figure.savefig(image, format="png")
    return image.getvalue()


def require_format(path: Path) -> None:
    if path.suffix[1:].lower() not in _figure().canvas.get_supported_filetypes():
        raise ProblemError(f"{path}: a picture's name must end in a format, such as .png or .pdf.")


def save(figure: Any, path: Path) -> None:
    with replacing(path) as draft:
        figure.savefig(draft, dpi=_DPI)
