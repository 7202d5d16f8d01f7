"""What the display reads of a `Result` and of a `Frontier`, whose methods call it."""

from __future__ import annotations

from typing import Any, TypeAlias

ResultView: TypeAlias = Any
"""A `Result`. The display does not import it, as that would tie five files into one circle."""

FrontierView: TypeAlias = Any
"""A `Frontier`, likewise."""
