"""The words of an LP file, and its linear expressions."""

from __future__ import annotations

import math
import re

from fracopt._files.draft import CONSTANT, Draft, Fault, Terms, Unsupported
from fracopt._files.lp_names import INDEX, stray_mark
from fracopt._files.lp_sections import SECTIONS, Sections
from fracopt._files.text import line_at

COMMENT = r"\\\*[^\n]*?\*\\|\\[^\n]*"
_LETTER = r"[^\s+\-*/^<>=:()\[\]\\−]"
_DIGITS = r"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_TOKEN = re.compile(
    rf"""(?P<gap>(?:\s+|{COMMENT})*+)
    (?:(?P<number>{_DIGITS}|(?i:inf(?:inity)?)(?!{_LETTER}))
    |(?P<name>{_LETTER}+(?:(?:{INDEX}){_LETTER}*)*)(?P<label>[ \t]*:)?
    |(?P<relation>[<>]=?|=[<>=]?)
    |(?P<sign>->|[+\-−])
    |(?P<symbol>\S)
    |(?P<eof>))""",
    re.VERBOSE,
)
_PLAIN_TERM = re.compile(rf"\s*+([+-]) *+((?:{_DIGITS})?+) *+([^\s:]++)(?![ \t]*:)")


class Tokens:
    """A cursor: `kind`, `word` and `start` are the next token's, and `kind` is "eof" after all.

    `origins` holds the position where each variable first appears.
    """

    def __init__(self, text: str, draft: Draft) -> None:
        self.text, self._draft = text, draft
        self._sections = Sections(text, draft.columns)
        self.origins: dict[str, int] = {}
        self.kind = self.word = ""
        self.start = self._end = 0
        self.take()

    def take(self) -> str:
        word, match = self.word, _TOKEN.match(self.text, self._end)
        assert match is not None
        self.starts_a_line = not self._end or "\n" in match["gap"]
        if match.lastgroup != "eof":
            self.start = match.end("gap")
        if self.starts_a_line and (
            heading := self._sections.heading_at(match.end("gap"), self.kind)
        ):
            match, self.word = heading, heading[0]
        else:
            self.word = match["name"] or match[match.lastgroup or 0]
        self.kind, self._end = match.lastgroup or "", match.end()
        return word

    def skip(self, symbol: str) -> bool:
        return self.word == symbol and bool(self.take())

    @property
    def line(self) -> int:
        return line_at(self.text, self.start)

    @property
    def at_section(self) -> bool:
        return self.kind in SECTIONS or self.kind == "eof"

    def unexpected(self, wanted: str) -> Fault:
        if self.kind == "eof":
            return Fault(f"the file is cut off where {wanted} should follow", self.line)
        if self.word in ("[", "^", "*"):
            return Unsupported("quadratic terms", self.line)
        if self.word == "->":
            return Unsupported("indicator constraints", self.line)
        return Fault(f"expected {wanted}, but found {self.word!r}", self.line)

    def sign(self) -> float:
        sign = 1.0
        while self.kind == "sign" and self.word != "->":
            sign *= 1 if self.take() == "+" else -1
        return sign

    def number(self) -> float:
        sign = self.sign()
        if self.kind != "number":
            raise self.unexpected("a number")
        return sign * float(self.take())

    def relation(self) -> int:
        """−1 for at most, 0 for equal and 1 for at least."""
        if self.kind != "relation":
            raise self.unexpected("+, -, <=, >= or =")
        word = self.take()
        return (">" in word) - ("<" in word)

    def variable(self) -> int:
        if self.kind != "name":
            raise self.unexpected("a variable")
        if self.word not in self.origins:
            if mark := stray_mark(self.word):
                hint = "; numbers take a decimal point" if self.word[0] == "," else ""
                raise Fault(f"{self.word!r} is no name, because of the {mark!r}{hint}", self.line)
            self.origins[self.word] = self.start
        column = self._draft.column(self.word)
        self.take()
        return column

    def expression(self) -> Terms:
        """Terms joined by signs; none if none comes next."""
        terms: Terms = {}
        while self.kind == "sign" or (not terms and self.kind in ("number", "name")):
            if self._plain_terms(terms):
                continue
            start, value, column = self.start, self.sign(), CONSTANT
            if self.kind == "number":
                value *= float(self.take())
                if self.skip("*") or self.kind == "name":
                    column = self.variable()
            else:
                column = self.variable()
            if math.isinf(value) and column != CONSTANT:
                raise Fault("a term is infinite", line_at(self.text, start))
            terms[column] = terms.get(column, 0.0) + value
        return terms

    def _plain_terms(self, terms: Terms) -> bool:
        """For speed, add the terms like `+ 2 x` of known variables without making tokens."""
        end, columns = self.start, self._draft.columns
        while (term := _PLAIN_TERM.match(self.text, end)) and term[3] in columns:
            column, value = columns[term[3]], float(term[1] + (term[2] or "1"))
            if math.isinf(value):
                break
            terms[column], end = terms.get(column, 0.0) + value, term.end()
        if end == self.start:
            return False
        self.kind, self._end = "name", end
        self.take()
        return True
