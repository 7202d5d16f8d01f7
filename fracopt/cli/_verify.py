"""`fracopt verify`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument

import fracopt
from fracopt._files.faults import faults_in
from fracopt._files.text import MAX_BYTES, read_bytes
from fracopt.cli import _options as options
from fracopt.cli._loading import load
from fracopt.cli._printing import say


def verify(
    file: options.File,
    proof: Annotated[
        Path, Argument(help="What `fracopt solve --proof` saved.", show_default=False)
    ],
    denominator: options.Denominator = None,
    denominator_sign: options.Sign = None,
    sense: options.Sense = None,
    max_bytes: options.MaxBytes = MAX_BYTES,
) -> bool:
    """Check a saved proof against the problem in a file, in exact fractions and with no solver."""
    from fracopt._analysis.proof import stored

    problem = load(file, denominator, denominator_sign, sense, max_bytes)
    with faults_in(proof):
        text = bytes(read_bytes(proof, min(max_bytes, stored.MAX_BYTES)))
    read = fracopt.Proof.from_json(text)
    read.check(problem)
    say(f"The proof holds. {in_words(read)}")
    return True


def in_words(proof: Any) -> str:
    from fracopt._analysis.proof.record import shown

    if proof.value is None:
        return f"In exact arithmetic the problem is {proof.status}."
    what = "optimal ratio" if proof.status == "optimal" else "limit, which no point reaches,"
    return f"In exact arithmetic the {what} is {shown(proof.value)}."
