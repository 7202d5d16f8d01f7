"""The words of a text as places in an array of its letters, with no string made for each."""

from __future__ import annotations

import contextlib
import re
from typing import Any

import numpy as np

_KEY_BYTES = 8
_LOW_BYTES = np.array([2 ** (8 * count) - 1 for count in range(_KEY_BYTES + 1)], dtype=np.uint64)
_MIXER = np.uint64(0x9E3779B97F4A7C15)  # Fibonacci hashing
_WIDE_SPACE = re.compile(r"[^\S\0-\x7f]")


def split(text: str) -> tuple[Any, Any, Any]:
    """The letters, and where each word between spaces starts and ends."""
    text += " " * _KEY_BYTES
    if text.isascii():
        letters = np.frombuffer(text.encode(), dtype=np.uint8)
    else:
        letters = np.frombuffer(_WIDE_SPACE.sub(" ", text).encode("utf-32-le"), dtype="<u4")
    edges = np.flatnonzero(np.diff(letters <= ord(" "), prepend=True))
    return letters, edges[::2].copy(), edges[1::2].copy()


def twins(letters: Any, starts: Any, ends: Any) -> Any:
    """For each word, one that is the same and is its own twin. Only short ones are compared."""
    own, sizes = np.arange(len(starts)), ends - starts
    if letters.itemsize > 1:
        return own
    eights = np.ndarray(len(letters) - 7, "<u8", letters, strides=(1,))
    keys = eights[starts] & _LOW_BYTES[np.minimum(sizes, _KEY_BYTES)]
    # No ASCII word has the top bit, so these keys are the long words' own.
    keys = np.where(sizes <= _KEY_BYTES, keys, ~own.view(np.uint64))
    bits = len(starts).bit_length() + 1
    slots = ((keys * _MIXER) >> np.uint64(64 - bits)).view(np.int64)
    table = np.empty(2**bits, dtype=np.int32)
    table[slots] = own
    found = table[slots]
    return np.where(keys[found] == keys, found, own)


def joined(letters: Any, starts: Any, ends: Any) -> str:
    """These words, each with a space after it."""
    lengths = np.diff(np.column_stack([starts, ends + 1]).ravel(), prepend=0, append=len(letters))
    kept = letters[np.repeat(np.arange(len(lengths)) & 1 == 1, lengths)]
    kept[np.cumsum(lengths[1::2]) - 1] = ord(" ")
    return str(kept.data, "ascii" if kept.itemsize == 1 else "utf-32-le")


def floats(letters: Any, starts: Any, ends: Any) -> Any:
    """What `float` makes of each word, or NaN.

    It is slow on 17 digits, and the C library reads them into long doubles four times as fast.
    Rounding those again is exact, unless one lies halfway between two floats.
    """
    text, sizes = joined(letters, starts, ends), ends - starts
    with contextlib.suppress(ValueError), np.errstate(all="ignore"):
        if not text.encode().translate(None, b"0123456789.eE+- "):
            wide = np.fromstring(text + "0", dtype=np.longdouble, sep=" ")[:-1]
            values = wide.astype(float)
            mirrored = wide + (wide - values)
            halfway = np.flatnonzero((mirrored != wide) & (mirrored == mirrored.astype(float)))
            if len(values) == len(sizes):
                stops = np.cumsum(sizes + 1)
                values[halfway] = [float(text[stops[k] - sizes[k] - 1 : stops[k]]) for k in halfway]
                return values
    return [_number(word) for word in text.split()]


def _number(word: str) -> float:
    try:
        return np.nan if "_" in word else float(word)
    except ValueError:
        return np.nan
