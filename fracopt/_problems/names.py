"""The names of variables and rows, which are made up where the user gave none."""

from __future__ import annotations

from typing import Any


def variable_names(problem: Any) -> list[str]:
    return list(problem.names or (f"x{j}" for j in range(len(problem.region.lower))))


def row_names(problem: Any) -> list[str]:
    """In the order of the duals, with the ratio constraints in their places."""
    count = len(problem.region.row_lower) + len(problem.region.ratio_constraints)
    return list(problem.row_names or (f"row {i}" for i in range(count)))
