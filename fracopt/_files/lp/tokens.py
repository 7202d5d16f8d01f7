"""The words of an LP file, and its linear expressions."""

from __future__ import annotations

import math
import re

from fracopt._files import dialects
from fracopt._files.draft import CONSTANT, Draft, Terms
from fracopt._files.faults import Fault, Unsupported
from fracopt._files.lp.names import DIGITS, LETTER, NAME, stray_mark
from fracopt._files.lp.runs import Runs
from fracopt._files.lp.sections import SECTIONS, Sections
from fracopt._files.text import line_at
from fracopt._sets.linear.numerics.residues import sum_as_meant

COMMENT = r"\\\*[^\n]*?\*\\|\\[^\n]*"
_TOKEN = re.compile(
    rf"""(?P<gap>(?:\s+|{COMMENT})*+)
    (?:(?P<number>{DIGITS}|(?i:inf(?:inity)?)(?!{LETTER}))
    |(?P<name>{NAME})(?P<label>[ \t]*:)?
    |(?P<relation>[<>]=?|=[<>=]?)
    |(?P<sign>->|[+\-−])
    |(?P<symbol>\S)
    |(?P<eof>))""",
    re.VERBOSE,
)
_ANY_LABEL = re.compile(r"([^\s\\]+):(?!\S)")


class Tokens:
    """A cursor: `kind`, `word` and `start` are the next token's, and `kind` is "eof" after all."""

    def __init__(self, text: str, draft: Draft) -> None:
        self.text, self._draft = text, draft
        self.writer = dialects.writer_of(text)
        self._unusual_name, self._unusual_names = dialects.unusual_names(text, self.writer)
        self._sections = Sections(text, draft.columns)
        self.runs = Runs(text, draft)
        self.before_hyphens: dict[str, list[int]] = {}
        self.kind = self.word = ""
        self.start = self._end = 0
        self.take()

    def take(self) -> str:
        text, taken, match = self.text, self.word, _TOKEN.match(self.text, self._end)
        assert match is not None
        start, kind = match.end("gap"), match.lastgroup or ""
        word = match["name"] or match[kind]
        self.starts_a_line = not self._end or "\n" in match["gap"]
        if kind != "eof":
            self.start = start
        if self.starts_a_line and (heading := self._sections.heading_at(start, self.kind)):
            match, kind, word = heading, heading.lastgroup or "", heading[0]
        elif self.starts_a_line and (label := _ANY_LABEL.match(text, start)):
            match, kind, word = label, "label", label[1]
        elif self._unusual_names and kind == "name":
            longer = self._unusual_name.match(text, start)
            if longer and longer[0] in self._unusual_names:
                match, word = longer, longer[0]
        self.kind, self.word, self._end = kind, word, match.end()
        return taken

    def resume(self, position: int | None) -> bool:
        """Go on from the end of a run, if one was read."""
        if position is not None:
            self.kind, self._end = "name", position
            self.take()
        return position is not None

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
        opens_an_index = self.word == "[" and self.text[self.start - 1].isalnum()
        if self.word in ("[", "^", "*") and not opens_an_index:
            hint = "" if self.word == "[" else self.name_hint
            return Unsupported("quadratic terms", self.line, hint)
        if self.word == "->":
            return Unsupported("indicator constraints", self.line)
        return Fault(f"expected {wanted}, but found {self.word!r}{self.name_hint}", self.line)

    @property
    def name_hint(self) -> str:
        """What a syntax error in a tool's file most often comes from."""
        if self.writer is None:
            return ""
        return (
            f". {self.writer} may have written a name here that LP cannot hold: "
            "rename it, or write the model as MPS"
        )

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
        column = self._draft.columns.get(self.word)
        if column is None:
            if self.word not in self._unusual_names and (mark := stray_mark(self.word)):
                hint = "; numbers take a decimal point" if self.word[0] == "," else self.name_hint
                raise Fault(f"{self.word!r} is no name, because of the {mark!r}{hint}", self.line)
            column = self._draft.add_column(self.word, self.start)
            self.runs.note_variable(self.word)
        if self.text.startswith("-", self._end):
            self.before_hyphens.setdefault(self.word, []).append(self.start)
        self.take()
        return column

    def expression(self) -> Terms:
        """Terms joined by signs; none if none comes next."""
        terms: Terms = {}
        while self.kind == "sign" or (not terms and self.kind in ("number", "name")):
            if self.resume(self.runs.terms(self.start, terms)):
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
            terms[column] = sum_as_meant(terms[column], value) if column in terms else value
        return terms
