"""Every error the library raises on purpose."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from typing import Any


class FracoptError(Exception):
    """The base of all of fracopt's errors."""


class ProblemError(FracoptError, ValueError):
    """Bad data or a bad option."""


class DenominatorError(ProblemError):
    """A denominator takes both signs; `positive` and `negative` are a feasible point of each."""

    def __init__(self, message: str, positive: Any = None, negative: Any = None) -> None:
        super().__init__(message)
        self.positive = positive
        self.negative = negative


class UnsupportedError(FracoptError):
    """An unknown name, a missing extra, or a method or backend that cannot take the problem."""


class BackendError(FracoptError):
    """A solver failed; `result` holds the best found before it did."""

    result: Any = None


class PluginError(FracoptError):
    """A malformed plugin."""


class VerificationError(FracoptError):
    """A result does not hold for its problem."""


class BatchError(FracoptError):
    """Some problems of a batch failed.

    `results` is in the order of the problems, with None for those; `errors` maps their positions
    to what was raised.
    """

    def __init__(self, message: str, results: Any = None, errors: Any = None) -> None:
        super().__init__(message)
        self.results = results
        self.errors = errors


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during `solve`; `result` holds the best found so far."""

    result: Any = None


def did_you_mean(word: object, choices: Iterable[str]) -> str:
    """A sentence that offers the closest choice, with a space before it, or nothing."""
    spelt = {choice.lower(): choice for choice in choices}
    closest = difflib.get_close_matches(str(word).lower(), spelt, n=1, cutoff=0.5)
    return f" Did you mean {spelt[closest[0]]!r}?" if closest else ""


_HABITS = {
    "strategy": (
        "method algorithm",
        'Name the method with strategy=, as in strategy="dinkelbach".',
    ),
    "backend": ("solver", 'Name the solver with backend=, as in backend="highs".'),
    "backend_options": (
        "options solver_options",
        "Give the solver's own as backend_options={...}.",
    ),
    "progress": ("verbose msg disp tee", "progress=True shows the run."),
    "rtol": ("tol gap gaprel mip_rel_gap mipgap", "The relative gap is rtol=."),
    "start": ("x0 warm_start warmstart", "Pass an earlier result as start=."),
    "sense": (
        "maximize maximise minimize minimise direction",
        'Say which way with sense="max" or sense="min", where the problem is made.',
    ),
    "A_ub": ("a b g h", "Rows A·x ≤ b are A_ub= and b_ub=, and equations are A_eq= and b_eq=."),
    "bounds": ("lb ub lower upper lowbound upbound nonneg", "Give bounds=(lower, upper)."),
    "integrality": (
        "integer binary boolean vtype cat",
        "Whole variables have integrality=1, and binary ones bounds=(0, 1) as well.",
    ),
}


def habit_hint(word: str, arguments: Iterable[str]) -> str:
    """Like `did_you_mean`, for a keyword that SciPy, PuLP or CVXPY has in place of one of these."""
    hints = (_HABITS[own] for own in arguments if own in _HABITS)
    return next((f" {hint}" for words, hint in hints if word.lower() in words.split()), "")


def class_name(thing: object) -> str:
    """With its library's name, since CVXPY too has a class Problem."""
    library, name = type(thing).__module__.partition(".")[0], type(thing).__name__
    return name if library in ("fracopt", "builtins") else f"{library}.{name}"


def one_of(argument: str, word: object, choices: Iterable[str]) -> str:
    """The word, if it is among the choices."""
    choices = list(choices)
    if isinstance(word, str) and word in choices:
        return word
    listed = ", ".join(map(repr, choices))
    raise ProblemError(
        f"{argument} must be one of {listed}, not {word!r}.{did_you_mean(word, choices)}"
    )
