"""The files that `--output`, `--plot` and `--proof` name.

Commands save them before they print, as a reader such as `head` ends a command by leaving.
"""

import csv
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from fracopt._display.figures import require_format
from fracopt._errors import ProblemError
from fracopt._files.text import replacing

_NOT_CSV = re.compile(
    r"\.(xls[xmb]?|ods|numbers|tsv|jsonl?|ya?ml|toml|xml|html?|md|tex|docx?|pdf|png|jpe?g|svg"
    r"|parquet|feather|arrow|h5|hdf5?|mat|np[yz]|pkl|pickle|db|sqlite3?|lp|mps|gz|bz2|xz|zst|zip)"
)


def check_targets(source: Path | None, **targets: Path | None) -> None:
    """Refuse, before any work is done, a file that cannot be written or must not be."""
    taken = [] if source is None else [source.resolve()]
    for option, path in targets.items():
        if path is None:
            continue
        if path.resolve() in taken:
            raise ProblemError(f"--{option} {path} would overwrite another file of this command.")
        if path.is_dir() or not path.resolve().parent.is_dir():
            raise ProblemError(f"--{option} {path} must be a file in a folder that exists.")
        taken.append(path.resolve())
        if option == "plot":
            require_format(path)
        elif option == "output" and _NOT_CSV.fullmatch(path.suffix.lower()):
            raise ProblemError(f"--{option} writes CSV, not {path.suffix}; end the name in .csv.")


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    def as_text(cell: object) -> object:
        is_formula = isinstance(cell, str) and cell.lstrip().startswith(tuple("=+-@"))
        return f"'{cell}" if is_formula else cell

    with replacing(path) as draft, draft.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(map(as_text, row) for row in (header, *rows))
