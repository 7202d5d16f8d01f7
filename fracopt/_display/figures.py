"""Making and saving matplotlib figures, without pyplot's global state."""

from __future__ import annotations

import functools
import io
from pathlib import Path
from typing import Any

from fracopt._errors import ProblemError, UnsupportedError
from fracopt._files.text import replacing
from fracopt._plugins.registry import missing_extra

_DPI = 160


def _figure(**options: Any) -> Any:
    if missing := missing_extra("matplotlib", "plot"):
        raise UnsupportedError(f"Plotting is unavailable, as {missing}")
    from matplotlib.figure import Figure

    return Figure(layout="constrained", **options)


def panels(count: int, columns: int = 3) -> list[Any]:
    """The axes of a new figure."""
    columns = min(columns, count)
    rows = -(-count // columns)
    figure = _figure(figsize=(1 + 4.2 * columns, 3.9 * rows))
    figure._repr_png_ = functools.partial(_png, figure)  # a notebook shows it without pyplot
    axes = [figure.add_subplot(rows, columns, k + 1) for k in range(count)]
    for each in axes:
        each.spines[["top", "right"]].set_visible(False)
        each.grid(color="0.92", linewidth=0.6)
        each.set_axisbelow(True)
        each.locator_params(axis="x", nbins=5)
        each.margins(0.08)
    return axes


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
