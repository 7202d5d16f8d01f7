"""What a name in an LP file may be made of."""

from __future__ import annotations

import re
import unicodedata

LETTER = r"[^\s+\-*/^<>=:()\[\]\\−]"
_INDEX = r"\((?:[^\s()]++|(?<=[(,_])\([^\s()]*+\))*+\)|\[(?:[^\s\[\]]++|\[[^\s\[\]]*+\])*+\]"
NAME = rf"{LETTER}++(?:(?:{_INDEX}){LETTER}*+)*+"
DIGITS = r"(?:\d++\.?+\d*+|\.\d++)(?:[eE][+-]?\d++)?+"

_ANY_INDEX = re.compile(_INDEX + r"|\{[^{}]*\}")
_MISPLACED = re.compile(r"""^[,;%'"`|]|^\$(?=\d)|[,;|]$|[{}]|^\W+$""")
_ALSO_IN_WORDS = "₀₁₂₃₄₅₆₇₈₉\u200c\u200d"


def stray_mark(name: str) -> str | None:
    """What keeps this from being a name, whose letters may be of any alphabet."""
    if name.isascii() and name.isidentifier():
        return None
    bare = _ANY_INDEX.sub("()", name)
    if not bare.isascii():
        for mark in bare:
            is_letter = unicodedata.category(mark).startswith(("L", "M", "Nd"))
            if not (mark.isascii() or is_letter or mark in _ALSO_IN_WORDS):
                return mark
    return found[0] if (found := _MISPLACED.search(bare)) else None
