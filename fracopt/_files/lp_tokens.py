"""The words of an LP file, and its linear expressions."""

from __future__ import annotations

import math
import re

from fracopt._files.draft import CONSTANT, Draft, Fault, Terms, Unsupported

SECTIONS = {
    "min": r"min(?:imi[sz]e|imum)?",
    "max": r"max(?:imi[sz]e|imum)?",
    "rows": r"subject[ \t]+to|such[ \t]+that|s\.t\.?|st\.?",
    "bounds": r"bounds?",
    "general": r"gen(?:erals?)?|integers?",
    "binary": r"bin(?:ary|aries)?",
    "semi": r"semi-continuous|semis?",
    "sos": r"sos",
    "extras": r"lazy[ \t]+constraints|user[ \t]+cuts|general[ \t]+constraints|pwlobj",
    "end": r"end",
}
_KEYWORD = "|".join(f"(?P<{kind}>{words})" for kind, words in reversed(SECTIONS.items()))
_LETTER = r"[^\s+\-*/^<>=:()\[\]\\−]"
_TOKEN = re.compile(
    rf"""(?P<comment>\\\*[^\n]*?\*\\|\\[^\n]*)
    |^[^\S\n]*(?:{_KEYWORD})(?![^\s(\\:])(?![ \t]*[<>=]|[ \t]*:[ \t]*[^\s])(?:[ \t]*:)?
    |(?P<number>(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|inf(?:inity)?(?!{_LETTER}))
    |(?P<name>{_LETTER}+(?:(?:\([^\s()]*\)|\[[^\s\[\]]*\]){_LETTER}*)*)(?P<label>[ \t]*:)?
    |(?P<relation>[<>]=?|=[<>=]?)
    |(?P<sign>->|[+\-−])
    |(?P<symbol>\S)""",
    re.IGNORECASE | re.MULTILINE | re.VERBOSE,
)


class Tokens:
    """A cursor: `kind` and `word` are those of the next token, and `kind` is "eof" after all."""

    def __init__(self, text: str, draft: Draft) -> None:
        self._text, self._draft = text, draft
        self._matches = _TOKEN.finditer(text)
        self.kind = self.word = ""
        self._start = self._end = self._previous_end = 0
        self.take()

    def take(self) -> str:
        word, self._previous_end = self.word, self._end
        for match in self._matches:
            if match.lastgroup != "comment":
                self.kind = match.lastgroup or ""
                self.word = match["name"] or match[0].strip()
                self._start, self._end = match.span()
                return word
        self.kind, self.word = "eof", ""
        return word

    def skip(self, symbol: str) -> bool:
        return self.word == symbol and bool(self.take())

    @property
    def line(self) -> int:
        return self._text.count("\n", 0, self._start) + 1

    @property
    def at_section(self) -> bool:
        return self.kind in SECTIONS or self.kind == "eof"

    @property
    def starts_a_line(self) -> bool:
        return "\n" in self._text[self._previous_end : self._start + 1]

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
        if self.word[0] in ",;%'\"":  # what is left of 1,5 or 5% must not become a variable
            raise Fault(f"{self.word!r} is no name; numbers take a decimal point", self.line)
        return self._draft.column(self.take())

    def expression(self) -> Terms:
        """Terms joined by signs; none if none comes next."""
        terms: Terms = {}
        while self.kind == "sign" or (not terms and self.kind in ("number", "name")):
            value, column = self.sign(), CONSTANT
            if self.kind == "number":
                value *= float(self.take())
                if self.skip("*") or self.kind == "name":
                    column = self.variable()
            else:
                column = self.variable()
            if math.isinf(value) and column != CONSTANT:
                raise Fault("a coefficient is infinite", self.line)
            terms[column] = terms.get(column, 0.0) + value
        return terms
