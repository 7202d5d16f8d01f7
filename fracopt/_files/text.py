"""Files in and out: any usual encoding, a size limit, and no half-written result."""

from __future__ import annotations

import contextlib
import gzip
import itertools
import math
import os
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
WINDOWS_1252 = "Windows-1252"
_ENCODINGS = {"utf_8": "UTF-8", "utf_16": "UTF-16", "utf_32": "UTF-32", "cp1252": WINDOWS_1252}
_CHUNK = 2**20
_CONTROLS = [chr(code) for code in (*range(9), *range(14, 32))]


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
    def __init__(self) -> None:
        super().__init__(
            "it is an archive or a binary file, or its text is neither UTF-8 nor Windows-1252. "
            "Unpack it, or save it as UTF-8"
        )


def decode(data: bytearray, encoding: str | None = None) -> tuple[str, str]:
    """The text and its encoding. Lines end in a newline, and accents are joined to letters."""
    encoding = encoding or _encoding_of(data)
    try:
        text = data.decode(encoding)
    except UnicodeError:
        raise Fault(f"it is a binary file, or text that is not in {encoding}") from None
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if controls := [place for place in map(text.find, _CONTROLS) if place >= 0]:
        line = line_at(text, min(controls))
        raise Fault(
            "it is an archive or a binary file, or text with a control character. "
            "Unpack it, or save it as plain text in UTF-8",
            line if line > 1 else None,
        )
    if not text or text.isspace():
        raise Fault("the file is empty")
    return unicodedata.normalize("NFC", text), encoding


def _encoding_of(data: bytearray) -> str:
    from charset_normalizer import from_bytes

    # Names and numbers are no prose, so the library's ranking by how natural a text looks is not
    # used: it would take some valid UTF-8 for Windows-1252.
    allowed = list(_ENCODINGS)
    matches = from_bytes(data, cp_isolation=allowed, threshold=math.inf, preemptive_behaviour=False)
    if not matches:
        raise UnknownEncoding
    return _ENCODINGS[min((match.encoding for match in matches), key=allowed.index)]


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
