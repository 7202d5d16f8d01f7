"""`read` and `write`."""

from __future__ import annotations

import gzip
import math
import os
import unicodedata
from pathlib import Path

import numpy as np

from fracopt._errors import ProblemError, UnsupportedError
from fracopt._files.faults import faults_in
from fracopt._files.lp.parser import parse_lp
from fracopt._files.mps.parser import parse_mps
from fracopt._files.notes import notes_in, notes_on, spellings, with_notes
from fracopt._files.text import MAX_BYTES, WINDOWS_1252, as_path, decode, read_bytes, replacing
from fracopt._files.typos import refuse_garbled_twins
from fracopt._files.writers import lp_lines, mps_lines
from fracopt._problems.linear import Problem

# A name takes some 200 bytes of memory however short it is, so their number has a limit too.
_BYTES_A_NAME = 64


def _is_lp(path: Path) -> bool:
    name = path.name.lower().removesuffix(".gz")
    if not name.endswith((".lp", ".mps")):
        raise ProblemError(f"{path}: the name must end in .lp, .mps, .lp.gz or .mps.gz.")
    return name.endswith(".lp")


def read(
    path: str | os.PathLike[str],
    *,
    denominator: str | None = None,
    max_bytes: int | None = MAX_BYTES,
) -> Problem:
    """Read a ratio problem from a file in CPLEX's LP format, or in free or fixed MPS.

    The ratio is stated in one of three ways:

    1. An LP file's objective is a quotient, such as `(3 x + y) / (x + 4 y + 1)`.
    2. An MPS file has two N rows: the numerator, then the denominator.
    3. The objective of any model is divided by the variable or row that `denominator` names.

    Args:
        path: A name that ends in .lp, .mps, .lp.gz or .mps.gz. The text is UTF-8,
            Windows-1252, or UTF-16 or UTF-32 with a byte order mark.
        denominator: The name of a variable, or of a row. A row gives its left-hand side, with
            any constant there, and still binds.
        max_bytes: The most that the file may hold when expanded. None sets no limit.

    Returns:
        The `Problem`, with the file's `names` and `row_names`.

    Raises:
        ProblemError: The file is missing, too large, malformed or open to two readings, or it
            states no denominator. The message gives the line.
        UnsupportedError: The model has quadratic terms, SOS sets, indicators or the like.

    Examples:
        >>> import pathlib, tempfile, fracopt
        >>> text = '''
        ... Maximize
        ...  (3 x + y) / (x + y + 2)
        ... Subject To
        ...  cap: x + y <= 4
        ... End
        ... '''
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "model.lp")
        ...     _ = path.write_text(text)
        ...     problem = fracopt.read(path)
        >>> problem.names, problem.row_names
        (('x', 'y'), ('cap',))
        >>> round(fracopt.solve(problem).value, 6)
        2.0
    """
    path, limit = as_path(path), math.inf if max_bytes is None else max_bytes
    if not isinstance(limit, int | float | np.integer) or not limit > 0:
        raise ProblemError(f"max_bytes must be a positive number or None, not {max_bytes!r}.")
    if not isinstance(denominator, str | None):
        raise ProblemError(f"denominator must name a row or variable, not {denominator!r}.")
    denominator = denominator and unicodedata.normalize("NFC", denominator)
    with faults_in(path):
        text, encoding = decode(read_bytes(path, limit))
    parse = parse_lp if _is_lp(path) else parse_mps
    with faults_in(path):
        draft = parse(text, max(limit, MAX_BYTES) / _BYTES_A_NAME)
        if encoding == WINDOWS_1252:
            refuse_garbled_twins(draft)
        notes = list(notes_in(text))
        del text  # it is larger than the problem
        return with_notes(draft.problem(denominator), notes)


def write(problem: Problem, path: str | os.PathLike[str]) -> None:
    """Write an LP or MPS file, by the name's ending, that `read` turns into the same problem."""
    path = as_path(path)
    is_lp = _is_lp(path)
    if not isinstance(problem, Problem):
        library, kind = type(problem).__module__.split(".")[0], type(problem).__name__
        if library == "fracopt":
            raise UnsupportedError(f"Only a Problem can be written, not a {kind}.")
        raise UnsupportedError(
            f"Only a fracopt.Problem can be written, not a {library}.{kind}. For a linear model of "
            "another library, write the .problem of what fracopt.solve_model returns."
        )
    region = problem.region
    if region.ratio_constraints:
        raise UnsupportedError("Neither LP nor MPS can hold a ratio constraint.")
    if region.domain is not None:
        raise UnsupportedError(
            f"No LP or MPS file can say that {region.domain.places[0]} has no value somewhere."
        )
    if not is_lp and (region.row_lower > region.row_upper).any():
        raise UnsupportedError("MPS cannot hold a row whose lower side is above its upper; use LP.")
    columns = spellings(problem.names, len(problem.c), "x")
    rows = spellings(problem.row_names, len(region.row_lower), "r")
    comment, lines = ("\\", lp_lines) if is_lp else ("*", mps_lines)
    with (
        replacing(path) as draft,
        (gzip.open if path.suffix.lower() == ".gz" else open)(
            draft, "wt", encoding="utf-8"
        ) as file,
    ):
        file.writelines(f"{comment} {note}\n" for note in notes_on(problem, columns, rows))
        file.writelines(f"{line}\n" for line in lines(problem, columns, rows))
