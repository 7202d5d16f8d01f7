"""What a kind of stress model hands to the runner."""

from __future__ import annotations

from collections.abc import Callable

import attrs

from fracopt._result import Result


@attrs.frozen
class Exercise:
    """One model.

    Attributes:
        solve: Solves it, given the keywords `backend` and `time_limit`.
        judge: Raises `AssertionError` or `VerificationError` for a wrong result. An honest
            `limit` passes.
    """

    solve: Callable[..., Result]
    judge: Callable[[Result], None]
