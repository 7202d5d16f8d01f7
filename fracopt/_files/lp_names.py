"""Any new word in an LP file is a new variable, so these tell a name from a slip of the hand."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from itertools import chain

from fracopt._files.draft import DEFAULT_BOUNDS, Draft

INDEX = r"\([^\s()]*\)|\[[^\s\[\]]*\]"
_INDEX = re.compile(INDEX + r"|\{[^{}]*\}")
_MISPLACED = re.compile(r"""^[,;%'"`|]|^\$(?=\d)|[,;|]$|[{}]|^\W+$""")
_ALSO_IN_WORDS = "₀₁₂₃₄₅₆₇₈₉\u200c\u200d"
_LONG_WORD = re.compile(r"[^\W\d_]{4,}")


def stray_mark(name: str) -> str | None:
    """What keeps this from being a name, whose letters may be of any alphabet."""
    if name.isascii() and name.isidentifier():
        return None
    bare = _INDEX.sub("()", name)
    for mark in bare:
        is_letter = unicodedata.category(mark).startswith(("L", "M", "Nd"))
        if not (mark.isascii() or is_letter or mark in _ALSO_IN_WORDS):
            return mark
    return found[0] if (found := _MISPLACED.search(bare)) else None


def likely_typos(draft: Draft) -> Iterator[tuple[str, str]]:
    """Variables that are in no row, each with the one that was probably meant.

    Tools do write unused variables, so a likeness is not enough: the stray one must hold a bound
    that the other lacks. Names that differ in a digit or in one letter for another are a family.
    """
    in_rows = draft.columns_in_rows()
    used = {*in_rows, *draft.numerator, *(draft.denominator or ())}
    for name, column in draft.columns.items():
        if column not in in_rows and name.endswith(".") and name[:-1] in draft.columns:
            yield name, name[:-1]
    strays = [name for name, column in draft.columns.items() if column not in used]
    names = [name for name, column in draft.columns.items() if strays and column in used]
    for stray, name in chain(_slips(strays, names), map(reversed, _slips(names, strays))):
        given, own = (draft.bounds[draft.columns[each]] for each in (stray, name))
        if any(own[side] == none != given[side] for side, none in enumerate(DEFAULT_BOUNDS)):
            yield stray, name


def _slips(names: list[str], others: list[str]) -> Iterator[tuple[str, str]]:
    spelt = {_plain(other): other for other in others}
    return ((name, spelt[s]) for name in names for s in _spellings(name) if s in spelt)


def _plain(name: str) -> str:
    """Without case and punctuation, but for what parts two numbers, as in x_1_12."""
    return re.sub(r"(?<!\d)[\W_]+|[\W_]++(?!\d)", "", name.casefold())


def _spellings(name: str) -> Iterator[str]:
    """As it is, and with one letter of a long word dropped or two swapped."""
    yield _plain(name)
    for word in _LONG_WORD.finditer(name):
        for k in range(*word.span()):
            yield _plain(name[:k] + name[k + 1 :])
            if k + 1 < word.end():
                yield _plain(name[:k] + name[k + 1] + name[k] + name[k + 2 :])
