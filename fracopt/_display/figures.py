"""Making and saving matplotlib figures, without pyplot's global state."""

from __future__ import annotations

import contextlib
import functools
import io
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


def fonts_for(letters: set[str]) -> tuple[list[str], set[str]]:
    """Installed font families that draw these letters, the usual first, and the letters left."""
    from matplotlib import font_manager

    usual = font_manager.FontProperties()
    faces = [(usual.get_name(), font_manager.findfont(usual))]
    for entry in sorted(font_manager.fontManager.ttflist, key=lambda entry: entry.name):
        # Last Resort has a box for every letter.
        if (entry.style, entry.weight) == ("normal", 400) and "Last Resort" not in entry.name:
            faces.append((entry.name, entry.fname))
    families: list[str] = []
    for family, file in faces:
        with contextlib.suppress(OSError, RuntimeError):  # a font that is gone or damaged
            font = font_manager.get_font(file)
            drawn = {letter for letter in letters if font.get_char_index(ord(letter))}
            families += [family] * (bool(drawn) or not families)
            letters = letters - drawn
        if not letters:
            break
    return families, letters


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
