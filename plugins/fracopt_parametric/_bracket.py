"""An interval that holds the root of F."""

from __future__ import annotations

from fracopt import Parametric, Search


def find_bracket(search: Search, guess: tuple[float, float] | None = None) -> tuple[float, float]:
    """Any point's ratio is an upper end. The lower end moves down until F is not negative there.

    A guess, in the user's sense, is kept as far as it is right and widened where it is not.
    """
    low, high = sorted(map(search.orient, (0.0, 0.0) if guess is None else guess))
    if guess is None and search.start is not None:
        low = high = search.start
    width = high - low
    while search.ask(Parametric(low), setup=True).value < 0 and not search.finished:
        low = search.value - max(abs(search.value), width)
    if guess is not None and high < search.value and low < high and not search.finished:
        search.ask(Parametric(high), setup=True)
    return low, search.value if guess is None else max(high, search.value)
