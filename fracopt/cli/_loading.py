"""The problem that a file and its flags state."""

from pathlib import Path

import attrs

from fracopt._files.api import read
from fracopt._problems.linear import Problem


def load(
    file: Path, denominator: str | None, sign: str | None, sense: str | None, max_bytes: int
) -> Problem:
    problem = read(file, denominator=denominator, max_bytes=max_bytes)
    return attrs.evolve(
        problem, sense=sense or problem.sense, denominator_sign=sign or problem.denominator_sign
    )
