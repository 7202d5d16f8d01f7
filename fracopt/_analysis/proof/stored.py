"""A proof as JSON. It is a stored format: a later version must go on reading this one."""

from __future__ import annotations

import decimal
import json
import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from fracopt._errors import ProblemError
from fracopt._run.trace import Status

FORMAT, VERSION = "fracopt proof", 1
MAX_BYTES = 2**27
_MOST_DIGITS = 50_000  # of one whole number; reading one takes time in the square of its length
_MOST_WORK = 40 * _MOST_DIGITS**2  # the sum of those squares
_MOST_ENTRIES = 5_000_000  # each takes some 100 bytes of memory, however short its text
_LONG_NUMBER = re.compile(rb"(?<![0-9])[0-9]{100,}")
_WHOLE, _POSITIVE = re.compile("-?[0-9]+"), re.compile("[1-9][0-9]*")
_KINDS = {int: "a whole number", str: "a string", list: "a list", dict: "an object"}
_SIDES = {"positive": 1, "negative": -1}


def as_text(value: Fraction) -> str:
    """By way of `Decimal`, as Python refuses to print an int of over 4,300 digits."""
    top, bottom = (
        f"{decimal.Decimal(int(part)):f}" for part in (value.numerator, value.denominator)
    )
    return top if bottom == "1" else f"{top}/{bottom}"


def rounded_text(value: Fraction) -> str:
    return f"{decimal.Context(prec=17).divide(value.numerator, value.denominator):g}"


def dumps(proof: Any) -> str:
    def vector(values: Any) -> list[str] | None:
        return None if values is None else list(map(as_text, values))

    def tree(nodes: Any) -> list[Any]:
        return [
            {"multipliers": {name: as_text(y) for name, y in node.items()}}
            if isinstance(node, dict)
            else {"variable": node[0], "at": as_text(Fraction(node[1]))}
            for node in nodes
        ]

    document: dict[str, Any] = {
        "format": FORMAT,
        "version": VERSION,
        "status": str(proof.status),
        "value": None if proof.value is None else as_text(proof.value),
        **{name: vector(getattr(proof, name)) for name in ("x", "ray", "pole")},
        "ratio_signs": [
            {"row": s.row, "sign": s.sign, "tree": tree(s.tree), "witness": vector(s.witness)}
            for s in proof.ratio_signs
        ],
    }
    for name in ("empty", "unbeaten"):
        trees = getattr(proof, name)
        document[name] = {word: tree(trees[side]) for word, side in _SIDES.items() if side in trees}
    return (
        "{\n"
        + ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in document.items())
        + "\n}\n"
    )


def loads(text: Any) -> dict[str, Any]:
    """The fields of a `Proof`, with each ratio sign as a plain tuple."""
    if not isinstance(text, str | bytes | bytearray):
        raise ProblemError(f"A proof is read from text, not from {type(text).__name__}.")
    if len(text) > MAX_BYTES:
        raise ProblemError(f"The proof is larger than the limit of {MAX_BYTES} bytes.")
    _require_quick_to_read(text.encode(errors="replace") if isinstance(text, str) else text)
    try:
        return _fields(json.loads(text.removeprefix("\ufeff") if isinstance(text, str) else text))
    except KeyError as missing:
        raise ProblemError(f"The proof is malformed: it lacks {missing}.") from None
    except RecursionError:
        raise ProblemError("The proof is malformed: it is nested too deeply.") from None
    except ValueError as fault:
        if isinstance(text, str) and text.endswith(".json"):
            raise ProblemError("from_json takes the file's text, and not its name.") from None
        raise ProblemError(f"The proof is malformed: {fault}.") from None


def _require_quick_to_read(data: bytes | bytearray) -> None:
    data = data.replace(b"\0", b"")  # which leaves the ASCII of UTF-16 and UTF-32
    if sum(data.count(mark) for mark in (b",", b"[", b"{", b"\\u")) > _MOST_ENTRIES:
        raise ProblemError(f"The proof has more than the limit of {_MOST_ENTRIES} entries.")
    lengths = [found.end() - found.start() for found in _LONG_NUMBER.finditer(data)]
    if sum(min(length, _MOST_DIGITS) ** 2 for length in lengths) > _MOST_WORK:
        raise ProblemError("The proof has too many long numbers to be read in a few seconds.")


def _fields(document: Any) -> dict[str, Any]:
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise ValueError(f'it is not a JSON object with "format": "{FORMAT}"')
    if _typed(document["version"], int) != VERSION:
        raise ValueError(f"it has version {document['version']}, and only {VERSION} is known here")
    if document["status"] not in [status for status in Status if status != Status.LIMIT]:
        raise ValueError(f"{_quoted(document['status'])} is not a status that can be proven")
    fields = {name: _optional(_vector, document[name]) for name in ("x", "ray", "pole")}
    for name in ("empty", "unbeaten"):
        if not _typed(document[name], dict).keys() <= _SIDES.keys():
            raise ValueError(f'the keys of "{name}" must be "positive" or "negative"')
        fields[name] = {_SIDES[word]: _tree(nodes) for word, nodes in document[name].items()}
    signs = [_typed(each, dict) for each in _typed(document["ratio_signs"], list)]
    return fields | {
        "status": Status(document["status"]),
        "value": _optional(_number, document["value"]),
        "ratio_signs": [
            (
                _typed(s["row"], int),
                _typed(s["sign"], int),
                _tree(s["tree"]),
                _optional(_vector, s["witness"]),
            )
            for s in signs
        ],
    }


def _quoted(value: Any) -> str:
    return _KINDS[type(value)] if isinstance(value, list | dict) else repr(value)[:40]


def _typed(value: Any, kind: type) -> Any:
    if type(value) is not kind:
        raise ValueError(f"it has {_quoted(value)} where {_KINDS[kind]} belongs")
    return value


def _optional(read: Callable[[Any], Any], value: Any) -> Any:
    return None if value is None else read(value)


def _number(text: Any) -> Fraction:
    if max(map(len, _typed(text, str).split("/", 1))) > _MOST_DIGITS:
        raise ValueError(f"a number has over {_MOST_DIGITS} digits")
    top, slash, bottom = text.partition("/")
    if not _WHOLE.fullmatch(top) or (slash and not _POSITIVE.fullmatch(bottom)):
        raise ValueError(f'{_quoted(text)} is no fraction such as "-2/3"')
    return Fraction(int(decimal.Decimal(top)), int(decimal.Decimal(bottom or 1)))


def _vector(values: Any) -> tuple[Fraction, ...]:
    return tuple(map(_number, _typed(values, list)))


def _tree(nodes: Any) -> tuple[Any, ...]:
    return tuple(
        {name: _number(y) for name, y in _typed(node["multipliers"], dict).items()}
        if "multipliers" in _typed(node, dict)
        else (_typed(node["variable"], int), _number(node["at"]))
        for node in _typed(nodes, list)
    )
