"""Where an LP file's sections begin. A variable may be spelt like a heading, as `gen` is."""

from __future__ import annotations

import functools
import re
from collections.abc import Container

from fracopt._files.faults import Fault
from fracopt._files.text import column_at, line_at

SECTIONS = {
    "min": ["minimize", "minimise", "minimum", "min"],
    "max": ["maximize", "maximise", "maximum", "max"],
    "rows": ["subject to", "such that", "s.t.", "s.t", "st.", "st"],
    "bounds": ["bounds", "bound"],
    "general": ["generals", "general", "gen", "integers", "integer"],
    "binary": ["binaries", "binary", "bin"],
    "semi": ["semi-continuous", "semis", "semi"],
    "sos": ["sos"],
    "extras": ["lazy constraints", "user cuts", "general constraints", "pwlobj"],
    "nonlinear": ["nonlinear constraints", "nonlinear objective"],
    "end": ["end"],
}
HEADING_WORDS = {"subject", "such"}.union(*SECTIONS.values())
"""A name that is one of these, in any case, could be taken for a heading."""

_PATTERNS = {
    kind: "|".join(words).replace(".", r"\.").replace(" ", r"[^\S\n]+")
    for kind, words in SECTIONS.items()
}
_KEYWORD = "|".join(f"(?P<{kind}>{words})" for kind, words in reversed(_PATTERNS.items()))
_HEADING = re.compile(
    rf"(?:{_KEYWORD})(?![^\s(\\:])(?![ \t]*[<>=]|[ \t]*:[ \t]*[^\s])(?:[ \t]*:)?", re.IGNORECASE
)
_ROWS_HEADING = re.compile(rf"\n[ \t]*(?:{_PATTERNS['rows']})\s", re.IGNORECASE)
_GOES_ON = re.compile(r"[ \t]*(?:[+\-−/)]|free\b)", re.IGNORECASE)
_ONLY_COMMENTS = re.compile(r"(?:\s|\\.*)*+\Z")


class Sections:
    """Is shown the first word of lines in order, and always of the line before a heading."""

    def __init__(self, text: str, variables: Container[str]) -> None:
        self._text, self._variables = text, variables
        self._kind = self._word = ""
        self._indent = 0
        self._entries_are_indented = False

    def heading_at(self, start: int, previous: str) -> re.Match[str] | None:
        """`previous` is the kind of the token before."""
        match, indent = _HEADING.match(self._text, start), column_at(self._text, start)
        is_indented = indent > self._indent
        if match is None or (self._kind and self._is_variable(match, previous, is_indented)):
            self._entries_are_indented = is_indented
            return None
        self._kind, self._word, self._indent = match.lastgroup or "", match[0], indent
        self._entries_are_indented = False
        return match

    @functools.cached_property
    def _last_rows_heading(self) -> int:
        return max((found.start() for found in _ROWS_HEADING.finditer(self._text)), default=-1)

    def _is_variable(self, match: re.Match[str], previous: str, is_indented: bool) -> bool:
        text, word, end = self._text, match[0], match.end()
        if not word.isalpha() or _ONLY_COMMENTS.match(text, end):
            return False
        is_known, takes_signs = word in self._variables, match.lastgroup in ("rows", "bounds")
        if text[end] == "(" or _GOES_ON.match(text, end):
            return is_known or not takes_signs
        if previous in ("sign", "relation"):
            return is_known or is_indented
        if self._kind in ("min", "max"):
            could_be = previous != "name" and (is_indented or not takes_signs)
            return could_be and end <= self._last_rows_heading
        if self._kind not in ("general", "binary") or not is_known:
            return False
        # In a list of names, only the layout can tell.
        if is_indented or self._entries_are_indented:
            return is_indented
        if (word.islower(), word.isupper()) != (self._word.islower(), self._word.isupper()):
            return True
        raise Fault(
            f"{word!r} could be the variable or a section. Indent the names in this list, "
            "or rename the variable",
            line_at(text, match.start()),
        )
