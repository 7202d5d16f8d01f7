"""A new word in a model file is a new variable, so this tells a name from a slip of the hand."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from itertools import chain, compress

import numpy as np

from fracopt._files.draft import CONSTANT, DEFAULT_BOUNDS, Draft
from fracopt._files.faults import LONGEST_WORD, Fault
from fracopt._files.text import WINDOWS_1252

_WORD = re.compile(r"[^\W\d_]{2,}")
_LIST_HEADINGS = ["Binary", "Binaries", "General", "Generals", "Integer", "Integers", "Bounds"]
_LONG_WORD = re.compile(r"[^\W\d_]{4,}")


def refuse_garbled_twins(draft: Draft) -> None:
    """`é` and `Ã©` are one variable, in a file that two editors saved in different encodings."""
    for name in draft.columns:
        twin = name.encode().decode(WINDOWS_1252, "replace")
        if twin != name and twin in draft.columns:
            raise Fault(f"{name!r} is also spelt {twin!r}. Spell it one way, and save it as UTF-8")


def likely_typo(draft: Draft) -> tuple[str, str] | None:
    return next(_likely_typos(draft), None)


def _likely_typos(draft: Draft) -> Iterator[tuple[str, str]]:
    """Variables that are in no row, each with the one that was probably meant.

    Tools do write unused variables, so a likeness is not enough: the stray one must hold a bound
    or an integrality that the other lacks. Names that differ in a digit, or in a letter that
    stands alone, are a family.
    """
    is_used = np.zeros(len(draft.columns), dtype=bool)
    is_used[draft.entry_columns] = True
    for name in compress(draft.columns, ~is_used):
        if name.endswith(".") and name[:-1] in draft.columns:
            yield name, name[:-1]
    is_used[[j for j in chain(draft.numerator, draft.denominator or ()) if j != CONSTANT]] = True
    if is_used.all():
        return
    strays, names = (list(compress(draft.columns, flags)) for flags in (~is_used, is_used))

    def has_bound(name: str) -> list[bool]:
        bounds = (side[draft.columns[name]] for side in draft.bounds)
        return [
            b != none and not math.isnan(b) for b, none in zip(bounds, DEFAULT_BOUNDS, strict=True)
        ]

    def is_integer(name: str) -> bool:
        return draft.columns[name] in draft.integers

    for stray, name in _alike(strays, names, _LONG_WORD):
        if any(given > own for given, own in zip(has_bound(stray), has_bound(name), strict=True)):
            yield stray, name
    listed = list(filter(is_integer, strays))
    continuous = [name for name in names if listed and not is_integer(name)]
    yield from _alike(listed, continuous, _WORD)
    # A misspelt heading would put its list under the heading before.
    yield from _alike(listed, _LIST_HEADINGS, _WORD)
    # Two names that are the same once each has lost a letter differ by one letter for another.
    spelt = {spelling: stray for stray in listed for spelling in _spellings(stray, _LONG_WORD)}
    for name in (*continuous, *_LIST_HEADINGS):
        yield from ((spelt[s], name) for s in _spellings(name, _LONG_WORD) if s in spelt)


def _alike(strays: list[str], names: list[str], word: re.Pattern[str]) -> Iterator[tuple[str, str]]:
    if strays:
        yield from _slips(strays, names, word)
        yield from ((stray, name) for name, stray in _slips(names, strays, word))


def _slips(names: list[str], others: list[str], word: re.Pattern[str]) -> Iterator[tuple[str, str]]:
    spelt = {_plain(other): other for other in others}
    return ((name, spelt[s]) for name in names for s in _spellings(name, word) if s in spelt)


def _plain(name: str) -> str:
    """Without case and punctuation, but for what parts two numbers, as in x_1_12."""
    return re.sub(r"(?<!\d)[\W_]+|[\W_]++(?!\d)", "", name.casefold())


def _spellings(name: str, word: re.Pattern[str]) -> Iterator[str]:
    """As it is, and with one letter of a word dropped or two swapped."""
    yield _plain(name)
    if len(name) > LONGEST_WORD:
        return
    for found in word.finditer(name):
        for k in range(*found.span()):
            yield _plain(name[:k] + name[k + 1 :])
            if k + 1 < found.end():
                yield _plain(name[:k] + name[k + 1] + name[k] + name[k + 2 :])
