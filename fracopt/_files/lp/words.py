"""A stretch of an LP file split at its spaces, with the kind and the value of each word."""

from __future__ import annotations

import itertools
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from fracopt._files.lp.names import DIGITS, NAME, stray_mark
from fracopt._files.lp.sections import HEADING_WORDS
from fracopt._files.scanning import floats, joined, split, twins

# Each kind is one letter, so that a regular expression over the kinds can state a grammar.
LABEL, VARIABLE, NUMBER, SIGNED, INFINITE, SIGN, RELATION, FREE, OTHER = b":vnsi~=f?"
NEW = -1
"""The column of a variable that the model does not have yet."""

_INFINITIES = {"inf", "infinity"}
KEYWORDS = HEADING_WORDS | _INFINITIES | {"free"}
_BY_FIRST_LETTER = np.full(256, VARIABLE, dtype=np.uint8)
_BY_FIRST_LETTER[list(b"0123456789.")] = NUMBER
_BY_FIRST_LETTER[list(b"+-")] = SIGNED
_BY_FIRST_LETTER[list(b"<>=")] = RELATION
_NAME = re.compile(rf"(?!{DIGITS}|(?i:inf(?:inity)?)[(\[]){NAME}")
_USUAL_NAME = r"(?![iI][nN][fF])[A-Za-z_][\w#.]*+(?:\([\w,]*+\)|\[[\w,]*+\])?+"
_PAST_USUAL_NAMES = re.compile(rf"(?:{_USUAL_NAME} )*+([^ ]*+) ?", re.ASCII)


class Words:
    """Arrays over the words of text[start:end], of which the last may be cut short.

    `values` holds a number's value, a relation's direction and a variable's sign, and `columns`
    a variable's column. A word whose meaning depends on its place, or that holds several tokens,
    is of kind OTHER. `reserved` are those of the known variables that are spelt like a keyword.
    """

    def __init__(
        self, text: str, start: int, end: int, columns: Mapping[str, int], reserved: set[str]
    ) -> None:
        letters, starts, ends = split(text[start:end])
        self.starts, self.ends = starts + start, ends + start
        # Making a string of each word would take most of the time, and most words are repeats.
        twin = twins(letters, starts, ends)
        is_own = twin == np.arange(len(twin))
        self._which = (np.cumsum(is_own) - 1)[twin]
        self._distinct = _Distinct(letters, starts[is_own], ends[is_own])
        self._distinct.read(columns, reserved)
        self.kinds = self._distinct.kinds[self._which]
        self.values = self._distinct.values[self._which]
        self.columns = self._distinct.columns[self._which]
        # A sign that stands apart is handed on to the word after it.
        signs = np.flatnonzero(self.kinds[:-1] == SIGN)
        self.values[signs + 1] *= self.values[signs]
        self.letters = self.kinds.tobytes()

    def spellings(self, places: Any) -> list[str]:
        """A label's is without its colon."""
        spellings: list[str] = self._distinct.words[self._which[places]].tolist()
        return spellings


class _Distinct:
    """The kinds, values, columns and spellings of some of the words, whatever their neighbours."""

    def __init__(self, letters: Any, starts: Any, ends: Any) -> None:
        first, last, sizes = letters[starts], letters[ends - 1], ends - starts
        self.kinds = kinds = _BY_FIRST_LETTER[np.minimum(first, 255)]
        kinds[(kinds == SIGNED) & (sizes == 1)] = SIGN
        kinds[(kinds == RELATION) & (sizes > 1 + (last == ord("=")))] = OTHER
        kinds[(last == ord(":")) & (sizes > 1)] = LABEL
        self.values, self.columns = np.ones(len(kinds)), np.full(len(kinds), NEW)
        self.values[(first == ord("-")) | (first == ord("<"))] = -1.0
        self.values[first == ord("=")] = 0.0
        self.words = np.empty(len(kinds), dtype=object)
        self._letters, self._starts, self._ends = letters, starts, ends - (kinds == LABEL)

    def _spell(self, kind: int) -> tuple[Any, list[str]]:
        at = np.flatnonzero(self.kinds == kind)
        self.words[at] = words = joined(self._letters, self._starts[at], self._ends[at]).split()
        return at, words

    def read(self, columns: Mapping[str, int], reserved: set[str]) -> None:
        at = np.flatnonzero((self.kinds == NUMBER) | (self.kinds == SIGNED))
        ends_in_a_digit = (
            _BY_FIRST_LETTER[np.minimum(self._letters[self._ends[at] - 1], 255)] == NUMBER
        )
        for some in (at[ends_in_a_digit], at[~ends_in_a_digit]):  # -inf would slow the rest
            self.values[some] = floats(self._letters, self._starts[some], self._ends[some])
        self.kinds[at[np.isinf(self.values[at])]] = INFINITE
        self.kinds[at[np.isnan(self.values[at])]] = OTHER
        self._read_variables(columns, reserved)
        at, labels = self._spell(LABEL)
        self.kinds[at[_among(labels, _unusual(labels))]] = OTHER

    def _read_variables(self, columns: Mapping[str, int], reserved: set[str]) -> None:
        at, words = self._spell(VARIABLE)
        found = np.fromiter(map(columns.get, words, itertools.repeat(NEW)), int, len(words))
        self.columns[at] = found
        unusual = _unusual(self.words[at[found == NEW]].tolist()) | reserved
        self.kinds[at[_among(words, unusual)]] = OTHER
        self.kinds[at[_among(words, {word for word in unusual if word.lower() == "free"})]] = FREE
        infinite = at[_among(words, {word for word in unusual if word.lower() in _INFINITIES})]
        self.kinds[infinite], self.values[infinite] = INFINITE, np.inf


def _among(words: list[str], chosen: set[str]) -> Any:
    return np.fromiter(map(chosen.__contains__, words if chosen else []), bool).nonzero()[0]


def _unusual(words: list[str]) -> set[str]:
    """Those that are not one name wherever they stand."""
    text = " ".join(words) + " "
    rest = filter(None, _PAST_USUAL_NAMES.findall(text))
    unusual = {word for word in rest if not _NAME.fullmatch(word) or stray_mark(word)}
    if not KEYWORDS.isdisjoint(text.lower().split()):
        unusual.update(word for word in words if word.lower() in KEYWORDS)
    return unusual
