"""Long runs of plain rows, terms, bounds and names in an LP file, read many at a time.

This is only for speed. It raises nothing about the text: a run stops short of anything unusual,
and of its own last item, and the tokens go on from there. So they alone find faults and headings.
"""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from fracopt._files.draft import LOWER, UPPER, Draft, Terms
from fracopt._files.lp.words import (
    FREE,
    KEYWORDS,
    LABEL,
    NEW,
    NUMBER,
    RELATION,
    SIGN,
    SIGNED,
    VARIABLE,
    Words,
)
from fracopt._sets.linear.numerics.residues import sum_as_meant

_STRETCH = 2**20  # characters, whose arrays take some 30 MB
_SHORTEST_RUN = 32  # words; fewer are read sooner as tokens

# In the letters that stand for the kinds of `Words`.
_FIRST_TERM, _TERM, _VALUE = rb"(?:s|~?n?)v", rb"(?:sv|~n?v)", rb"(?:s|~?[ni])"
_TERMS = re.compile(rb"%s(?:%s(?=[s~]))*+" % (_FIRST_TERM + rb"(?=[s~])", _TERM))
_ROWS = re.compile(rb"(?::(?:%s%s*+)?+=%s(?=:))*+" % (_FIRST_TERM, _TERM, _VALUE))
_BOUNDS = re.compile(rb"(?:(?>vf|v=%s|%s=v(?:=%s)?)(?=[vnsi]))*+" % (_VALUE, _VALUE, _VALUE))
_VARIABLES = re.compile(rb"v*+")


class Runs:
    """Each method reads the run that starts at a position, if any, and says where it ends."""

    def __init__(self, text: str, draft: Draft) -> None:
        self._text, self._draft = text, draft
        self._reserved: set[str] = set()
        self._end = 0

    def note_variable(self, name: str) -> None:
        """Tell of a variable that the tokens have added."""
        if name.lower() in KEYWORDS:
            self._reserved.add(name)

    def _split(self, start: int) -> None:
        self._end = start + _STRETCH
        self._words = Words(self._text, start, self._end, self._draft.columns, self._reserved)

    def _run(self, position: int, grammar: re.Pattern[bytes]) -> slice | None:
        if position >= self._end:
            self._split(position)
        words = self._words
        first = int(words.starts.searchsorted(position))
        if first == len(words.starts) or words.starts[first] != position:
            return None
        found = grammar.match(words.letters, first)
        return slice(first, found.end()) if found and found.end() - first >= _SHORTEST_RUN else None

    def _places(self, run: slice, kind: int) -> Any:
        return np.flatnonzero(self._words.kinds[run] == kind) + run.start

    def _after(self, run: slice) -> int:
        return int(self._words.ends[run.stop - 1])

    def _columns(self, places: Any) -> Any:
        """The columns of these variables, of which the new ones join the model in order."""
        words, known = self._words, self._draft.columns
        columns = words.columns[places]
        unknown = places[columns == NEW]
        names = words.spellings(unknown)
        origins = dict(zip(names[::-1], words.starts[unknown[::-1]].tolist(), strict=True))
        new = [name for name in dict.fromkeys(names) if name not in known]
        self._draft.add_columns(new, [origins[name] for name in new])
        columns[columns == NEW] = [known[name] for name in names]
        return columns

    def _coefficients(self, places: Any) -> Any:
        """A variable's own value is its sign, and the number before it counts if there is one."""
        words, before = self._words, self._words.kinds[places - 1]
        has_number = (before == NUMBER) | (before == SIGNED)
        return np.where(has_number, words.values[places - 1], words.values[places])

    def _values_after(self, relations: Any) -> Any:
        return self._words.values[relations + 1 + (self._words.kinds[relations + 1] == SIGN)]

    def terms(self, position: int, terms: Terms) -> int | None:
        if not (run := self._run(position, _TERMS)):
            return None
        places = self._places(run, VARIABLE)
        values = self._coefficients(places)
        if places[0] == run.start:
            values[0] = 1.0  # a number before the run is not this term's
        for column, value in zip(self._columns(places).tolist(), values.tolist(), strict=True):
            terms[column] = sum_as_meant(terms[column], value) if column in terms else value
        return self._after(run)

    def rows(self, position: int) -> int | None:
        if not (run := self._run(position, _ROWS)):
            return None
        words, draft = self._words, self._draft
        labels, places, relations = (self._places(run, k) for k in (LABEL, VARIABLE, RELATION))
        rows = len(draft.rows) - 1 + np.cumsum(words.kinds[run] == LABEL)[places - run.start]
        draft.add_entries(rows, self._columns(places), self._coefficients(places))
        directions, values = words.values[relations], self._values_after(relations)
        draft.add_rows(
            words.spellings(labels),
            np.where(directions >= 0, values, -np.inf),
            np.where(directions <= 0, values, np.inf),
        )
        return self._after(run)

    def bounds(self, position: int, free_lifts_upper: bool) -> int | None:
        if not (run := self._run(position, _BOUNDS)):
            return None
        words, places = self._words, self._places(run, VARIABLE)
        words.columns[places] = self._columns(places)
        at = np.union1d(self._places(run, RELATION), self._places(run, FREE))
        is_free, follows = words.kinds[at] == FREE, words.kinds[at - 1] == VARIABLE
        columns = words.columns[np.where(follows, at - 1, at + 1)]
        directions = np.where(follows, words.values[at], -words.values[at])
        directions[is_free] = 0 if free_lifts_upper else 1
        values = np.where(follows, self._values_after(at), words.values[at - 1])
        for side, is_set, none in (
            (LOWER, directions >= 0, -np.inf),
            (UPPER, directions <= 0, np.inf),
        ):
            bounds = np.where(is_free, none, values)
            np.frombuffer(self._draft.bounds[side])[columns[is_set]] = bounds[is_set]
        return self._after(run)

    def variables(self, position: int) -> tuple[list[int], int | None]:
        """The columns of a list, up to its last line, whose indent `Sections` must see."""
        if not (run := self._run(position, _VARIABLES)):
            return [], None
        words = self._words
        last_line = self._text.rfind("\n", position, words.starts[run.stop - 1])
        stop = int(words.starts.searchsorted(last_line)) if last_line > 0 else run.stop - 1
        return self._columns(np.arange(run.start, stop)).tolist(), int(words.ends[stop - 1])
