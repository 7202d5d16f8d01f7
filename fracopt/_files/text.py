"""Files in and out: any usual encoding, a size limit, and no half-written result."""

from __future__ import annotations

import codecs
import contextlib
import gzip
import os
import re
import reprlib
import shutil
import tempfile
import unicodedata
import zlib
from collections.abc import Iterator
from pathlib import Path

from fracopt._errors import ProblemError

MAX_BYTES = 2**29
_CHUNK = 2**20
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f]")


def as_path(path: object) -> Path:
    name = os.fspath(path) if isinstance(path, str | os.PathLike) else path
    if not isinstance(name, str) or "\0" in name:
        raise ProblemError(f"path must be the name of a file, not {reprlib.repr(path)}.")
    return Path(name)


def line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def column_at(text: str, position: int) -> int:
    return position - text.rfind("\n", 0, position)


def too_large(path: Path, max_bytes: float) -> ProblemError:
    return ProblemError(
        f"{path}: it holds more than the limit of {max_bytes} bytes. "
        "Raise the limit with max_bytes or --max-bytes."
    )


def read_bytes(path: Path, max_bytes: float) -> bytes:
    try:
        if path.stat().st_size > max_bytes:
            raise too_large(path, max_bytes)
        with path.open("rb") as file:
            source = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
            data = bytearray()
            while chunk := source.read(_CHUNK):
                data += chunk
                if len(data) > max_bytes:
                    raise too_large(path, max_bytes)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise ProblemError(f"{path}: the gzip data is cut off or damaged.") from None
    except OSError as error:
        raise ProblemError(f"{path}: it cannot be read: {error.strerror}.") from None
    return bytes(data)


def read_text(path: Path, max_bytes: float) -> str:
    """The text, with every line end as a newline and each accent joined to its letter."""
    try:
        text = _decode(read_bytes(path, max_bytes)).lstrip("\ufeff").rstrip("\x1a")
    except UnicodeDecodeError:
        text = "\0"
    if control := _CONTROL.search(text):
        line = line_at(text, control.start())
        where = f"{path}, line {line}" if line > 1 else path
        raise ProblemError(f"{where}: it is a binary file, or text with a control character.")
    if not text.strip():
        raise ProblemError(f"{path}: the file is empty.")
    return unicodedata.normalize("NFC", re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text)


def _decode(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-32" if data.startswith(codecs.BOM_UTF32_LE) else "utf-16")
    if b"\0" in data[:2]:
        return data.decode("utf-16-be" if data[0] == 0 else "utf-16-le")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # Byte by byte, since a file that two editors have saved holds both encodings.
        return re.sub(
            "[\udc80-\udcff]+",
            lambda rest: rest[0].encode("utf-8", "surrogateescape").decode("cp1252"),
            data.decode("utf-8", "surrogateescape"),
        )


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path, whose file takes the place of this one only if the block succeeds."""
    target = path.resolve()
    try:
        if target.exists() and not target.is_file():
            raise ProblemError(f"{path}: it is not a regular file.")
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".fracopt-") as folder:
            draft = Path(folder, path.name)
            yield draft
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
    except OSError as error:
        raise ProblemError(f"{path}: it cannot be written: {error.strerror}.") from None
