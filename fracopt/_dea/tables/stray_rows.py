"""Rows that hold numbers but are no units. Scoring one would change everyone's score."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

import numpy as np

from fracopt._dea.tables.name_column import NUMBER_LIKE
from fracopt._problems.arrays import Flags, Floats

_TOTAL = (
    r"(?:grand |sub-?)?(?:total[es]?|totaux|totaal|totalt)|sum|summe|gesamt(?:summe|ergebnis)?"
    r"|insgesamt|total g[eé]n[eé]ral|total geral|somme|razem|yhteensä|toplam|overall"
    r"|итого|всего|合計|合计|総計|总计|總計|小計|小计|합계"
)
_AVERAGE = (
    r"average|avg|mean|median[ae]?|médiane|mittelwert|durchschnitt|moyenne|promedio|gemiddelde"
    r"|среднее|平均値?|平均值|평균"
)
_OTHER_NON_UNIT = (
    r"minimum|maximum|std|st(?:an)?d(?:ard)?\W*dev(?:iation)?|variance|count|benchmark"
    r"|weights?|years?|units of measure"
)
# These are also the names of people, firms and departments, so the numbers must agree.
_MAYBE_SUMMARY = r"min|max|sd|all|m[eé]dia|s[ou]mm?a|som|ø|σ"
_MENTIONS_A_SUMMARY = re.compile(rf"\b(?:{_TOTAL}|{_AVERAGE}|{_OTHER_NON_UNIT}|{_MAYBE_SUMMARY})\b")
_IS_TOTAL = re.compile(rf"\W*+(?:{_TOTAL})\W*+")
_IS_NO_UNIT = re.compile(
    rf"\W*+(?:{_OTHER_NON_UNIT}|(?:{_AVERAGE}) of .*"
    rf"|(?:.*\s)?(?:{_AVERAGE}|sub-?total)|.*\stotal)\W*+"
)
_ROUNDED = 1e-3  # a total is often of figures with more digits than the table shows
_COARSELY_ROUNDED = 0.02  # a row that its name makes suspect need agree only this well
_NO_COINCIDENCE = 4  # in small examples, one unit can well be the sum of two or three others
_YEARS = 1950, 2100
_YEARS_APART = 10
_FOOTER_ROWS = 2


def stray_rows(
    lines: Sequence[int], names: Sequence[str] | None, titles: Sequence[str], numbers: Floats
) -> Iterator[tuple[int, str]]:
    """The places of such rows, each with the reason.

    `lines` are the rows' numbers, and `titles` their first text, wherever that stands.
    """
    last = len(numbers) - 1
    sums_above = _agrees(numbers, numbers.cumsum(axis=0) - numbers)
    sums_all = _agrees(numbers, numbers.sum(axis=0) - numbers)
    yield from _second_header(names, numbers)
    for k, name in enumerate(names or ()):
        if name or last == 0:
            continue
        if k in (0, last) or (k > 1 and sums_above[k]) or (last > 1 and sums_all[k]):
            yield k, "it has no name, so it may be a total or a second header"
    sums_above[:_NO_COINCIDENCE] = False
    if last >= _NO_COINCIDENCE:
        for k in np.flatnonzero(sums_all | sums_above).tolist():
            yield k, f"it is the total of the {'others' if sums_all[k] else 'rows above'}"
    yield from _named_summaries(names or titles, titles, numbers)
    if last >= _NO_COINCIDENCE:
        is_like_last = _agrees(np.vstack([numbers[:-1], numbers[:-1].mean(axis=0)]), numbers[-1])
        if is_like_last[-1] and not is_like_last[:-1].any():
            yield last, "it is the average of the others"
    gaps = np.flatnonzero(np.diff(lines) > 1) + 1
    if len(gaps) == 1 and gaps[0] >= _NO_COINCIDENCE and last - gaps[0] < _FOOTER_ROWS:
        yield int(gaps[0]), "an empty row sets it apart from the table"


def _agrees(numbers: Floats, expected: Floats) -> Flags:
    return np.asarray(np.isclose(numbers, expected, _ROUNDED, 0).all(axis=1))


def _second_header(names: Sequence[str] | None, numbers: Floats) -> Iterator[tuple[int, str]]:
    """Years, or the columns' own numbers."""
    first, rest = numbers[0], numbers[1:]
    if not len(rest) or (first % 1).any():
        return
    are_years = _YEARS[0] <= first.min() <= first.max() < min(_YEARS[1], first.min() + _YEARS_APART)
    if are_years and not ((rest > first / 2) & (rest < 2 * first)).any(axis=0).all():
        yield 0, "it looks like a second header, of years"
    if names and NUMBER_LIKE.fullmatch(names[0]) and not any(map(NUMBER_LIKE.fullmatch, names[1:])):
        own = [*first, float(digits) if (digits := names[0].strip("()[].")).isdecimal() else 0]
        if are_years or (len(set(own)) == len(own) and max(own) <= 2 * len(own)):
            yield 0, "it looks like a second header, of numbers"


def _named_summaries(
    names: Sequence[str], titles: Sequence[str], numbers: Floats
) -> Iterator[tuple[int, str]]:
    words = {
        k: word
        for k, texts in enumerate(zip(names, titles, strict=True))
        for word in texts[::-1]
        if _MENTIONS_A_SUMMARY.search(word.casefold())
    }
    of_all, start = _statistics(np.delete(numbers, list(words), axis=0)), 0
    for k, word in words.items():
        is_last_total = 0 < k == len(numbers) - 1 and _IS_TOTAL.fullmatch(word.casefold())
        is_named_so = (word == names[k] or not names[k]) and _IS_NO_UNIT.fullmatch(word.casefold())
        adds_up = any(
            np.isclose(numbers[k], statistics, _COARSELY_ROUNDED, 0).any(axis=0).all()
            for statistics in (of_all, _statistics(numbers[start:k]))
        )
        if is_last_total or is_named_so or adds_up:
            yield k, f"'{word}' is not a unit"
        start = k + 1


def _statistics(numbers: Floats) -> Floats:
    """A row for each that a summary might show."""
    if len(numbers) < 2:
        return numbers[:0]
    summaries = (np.sum, np.mean, np.median, np.min, np.max, np.std)
    return np.array([*(f(numbers, axis=0) for f in summaries), numbers.std(axis=0, ddof=1)])
