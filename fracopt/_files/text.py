"""Files in and out: any usual encoding, a size limit, and no half-written result."""

from __future__ import annotations

import codecs
import contextlib
import gzip
import itertools
import os
import re
import reprlib
import secrets
import shutil
import unicodedata
import zlib
from collections.abc import Iterator
from pathlib import Path

from fracopt._errors import ProblemError
from fracopt._files.faults import Fault, too_large

MAX_BYTES = 2**29
GUESSED_ENCODING = "Windows-1252"
_CHUNK = 2**20
_CONTROLS = [chr(code) for code in (*range(9), *range(14, 32))]
_FROM_WINDOWS = {0xDC00 + k: bytes([k]).decode("cp1252", "replace") for k in range(128, 256)}
# Western words seldom have three accents in a row, but in another alphabet every letter looks so.
_NOT_WESTERN = r"\ufffd|[\xa1-\xff\u0152-\u02dc\u2013-\u2122]{4}"
_MARKED_ENCODINGS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
}
_PACKED = {b"PK\x03\x04": "zip", b"BZh91AY": "bzip2", b"\xfd7zXZ": "xz", b"(\xb5/\xfd": "zstd"}


def as_path(path: object) -> Path:
    name = os.fspath(path) if isinstance(path, str | os.PathLike) else path
    if not isinstance(name, str) or "\0" in name:
        raise ProblemError(f"path must be the name of a file, not {reprlib.repr(path)}.")
    return Path(name)


def line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def column_at(text: str, position: int) -> int:
    return position - text.rfind("\n", 0, position)


def lines_of(text: str) -> Iterator[str]:
    """The lines without their ends, of which only a chunk is in memory at a time."""

    def chunks() -> Iterator[list[str]]:
        start, last = 0, len(text) - text.endswith("\n")
        while start <= last:
            end = text.find("\n", start + _CHUNK)
            end = last if end < 0 else end
            yield text[start:end].split("\n")
            start = end + 1

    return itertools.chain.from_iterable(chunks())


def read_bytes(path: Path, max_bytes: float) -> bytearray:
    try:
        if path.stat().st_size > max_bytes:
            raise too_large(max_bytes, "bytes")
        with path.open("rb") as file:
            source = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
            data = bytearray()
            while chunk := source.read(_CHUNK):
                data += chunk
                if len(data) > max_bytes:
                    raise too_large(max_bytes, "bytes")
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise Fault("the gzip data is cut off or damaged") from None
    except OSError as error:
        raise Fault(f"it cannot be read: {error.strerror}") from None
    return data


class UnknownEncoding(Fault):
    def __init__(self, line: int) -> None:
        super().__init__(
            f"the text is neither UTF-8 nor {GUESSED_ENCODING}. Save it as UTF-8", line
        )


def decode(data: bytearray, encoding: str | None = None, comment: str = "(?!)") -> tuple[str, str]:
    """The text and its encoding. Lines end in a newline, and accents are joined to letters.

    What matches `comment` may be in any code page.
    """
    for packing in (name for mark, name in _PACKED.items() if data.startswith(mark)):
        raise Fault(f"it is a {packing} archive. Unpack it first; only gzip is read as it is")
    stated = encoding or _wide_encoding(data)
    try:
        text, encoding = (data.decode(stated), stated) if stated else _mostly_utf_8(data)
    except UnicodeError:
        raise Fault(f"it is a binary file, or text that is not in {stated}") from None
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if controls := [place for place in map(text.find, _CONTROLS) if place >= 0]:
        line = line_at(text, min(controls))
        reason = "it is a binary file, or text with a control character"
        raise Fault(reason, line if line > 1 else None)
    is_guessed = not stated and encoding == GUESSED_ENCODING
    for found in re.finditer(f"{comment}|({_NOT_WESTERN})", text) if is_guessed else ():
        if found[1]:
            raise UnknownEncoding(line_at(text, found.start()))
    if not text or text.isspace():
        raise Fault("the file is empty")
    return unicodedata.normalize("NFC", text), encoding


def _wide_encoding(data: bytearray) -> str | None:
    for encoding in (name for mark, name in _MARKED_ENCODINGS.items() if data.startswith(mark)):
        return encoding
    if b"\0" in data[:2]:
        return "UTF-16-BE" if data[0] == 0 else "UTF-16-LE"
    return None


def _mostly_utf_8(data: bytearray) -> tuple[str, str]:
    try:
        return data.decode("utf-8"), "UTF-8"
    except UnicodeDecodeError:
        # Byte by byte, since a file that two editors have saved holds both encodings.
        return data.decode("utf-8", "surrogateescape").translate(_FROM_WINDOWS), GUESSED_ENCODING


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path, whose file takes the place of this one only if the block succeeds."""
    target = path.resolve()
    try:
        if target.exists() and not target.is_file():
            raise ProblemError(f"{path}: it is not a regular file.")
        # Beside the target, so that it gets that folder's permissions. On Windows, a file that is
        # made in a temporary folder stays its owner's alone when it is moved out.
        draft = target.with_name(f".{secrets.token_hex(4)}{''.join(path.suffixes[-2:])}")
        try:
            yield draft
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise ProblemError(f"{path}: it cannot be written: {error.strerror}.") from None
