"""A broken promise, and whose it is."""

from __future__ import annotations

import contextlib
import traceback
from collections.abc import Callable, Iterator
from typing import Any

from fracopt._errors import BackendError, UnsupportedError
from fracopt.testing._watchdog import Hang, deadline


class Disagreement(AssertionError):
    """A wrong answer, with the Python that reproduces it."""

    def __init__(self, fault: str, source: str) -> None:
        super().__init__(f"{fault}\n\n{source}")
        self.fault, self.source = fault, source


class BrokenPromise(AssertionError):
    def __init__(self, promise: str, instead: str) -> None:
        super().__init__(f"Broken promise: {promise}.\n{instead}")


def name_of(member: Any) -> str:
    return str(getattr(member, "name", member))


def expect(holds: object, instead: str, promise: str = "the status and value are true") -> None:
    if not holds:
        raise BrokenPromise(promise, instead)


@contextlib.contextmanager
def reproduced_by(source: Callable[[], str]) -> Iterator[None]:
    """Turn any failure into a `Disagreement`. `UnsupportedError` is a refusal, and passes."""
    try:
        with deadline(source=source):
            yield
    except (Disagreement, UnsupportedError):
        raise
    except BrokenPromise as broken:
        raise Disagreement(str(broken), source()) from None
    except Exception as error:
        raise Disagreement(str(_raised(error)), source()) from error


def hung(hang: Hang) -> Disagreement:
    return Disagreement(str(BrokenPromise(hang.missed.promise, str(hang))), hang.missed.source())


def _raised(error: BaseException) -> BrokenPromise:
    """The plugin's own error, and not the core's guess at its cause."""
    cause = error.__cause__ if isinstance(error, BackendError) and error.__cause__ else error
    frames = traceback.extract_tb(cause.__traceback__)[-1:]
    where = "".join(f" at {frame.filename}:{frame.lineno}" for frame in frames)
    return BrokenPromise("it solves what `rejects` takes", f"It raised {cause!r}{where}.")
