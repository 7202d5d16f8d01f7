"""The user's `backend_options`: checked once, then merged with a backend's own settings."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Collection, Mapping
from typing import Any

import attrs

from fracopt._errors import ProblemError, did_you_mean


@attrs.frozen
class SolverOptions:
    """The options that a user gave a solver, and the rules that keep them from falsifying a status.

    Attributes:
        capped: Tolerances and time limits. The lesser of the user's and the backend's applies.
        refused: Options that the user may not set, such as a cutoff on the objective.
        given: The user's options, under the solver's spelling of their names.

    Examples:
        >>> import fracopt
        >>> options = fracopt.SolverOptions(capped=["tol"]).checked(
        ...     "mine", {"Seed": 7, "tol": 0.1}, defaults={"seed": 0, "tol": 1e-6}
        ... )
        >>> options.merged({"tol": 1e-9})
        {'tol': 1e-09, 'seed': 7}
    """

    capped: Collection[str] = ()
    refused: Collection[str] = ()
    given: Mapping[str, Any] = attrs.field(factory=dict, hash=False)

    def checked(
        self,
        backend: str,
        options: Mapping[str, Any],
        defaults: Mapping[str, Any],
        try_setting: Callable[[str, Any], object] = lambda name, value: None,
    ) -> SolverOptions:
        """A copy that has these options too. Names may be in any case.

        Args:
            backend: Its name, for messages.
            options: What `with_options` was given.
            defaults: Every option of the solver, with a value of the type that it takes.
            try_setting: Sets one on a spare solver, and raises if that refuses the value.

        Raises:
            ProblemError: An option is unknown or refused, or its value is bad.
        """
        names, given = {name.lower(): name for name in defaults}, dict(self.given)
        for word, value in options.items():
            name = names.get(str(word).lower())
            if name is None:
                hint = did_you_mean(word, defaults)
                raise ProblemError(f"The backend {backend!r} has no option {word!r}.{hint}")
            if name in self.refused:
                raise ProblemError(
                    f"The backend {backend!r} does not pass on the option {word!r}, "
                    "which could make a status false."
                )
            try:
                given[name] = _like(defaults[name], value)
                try_setting(name, given[name])
            except Exception as error:
                raise ProblemError(
                    f"The option {word!r} of the backend {backend!r} cannot be {value!r}: {error}"
                ) from error
        return attrs.evolve(self, given=given)

    def merged(self, own: Mapping[str, Any], *, careful: bool = False) -> dict[str, Any]:
        """The settings for one solve. The user's replace the backend's `own`, unless it is careful.

        A capped option that `own` lacks is left out, as nothing says whether it is too loose.
        """
        merged = {**self.given, **own} if careful else {**own, **self.given}
        for name in self.given.keys() & self.capped:
            if name in own:
                merged[name] = min(own[name], self.given[name])
            else:
                del merged[name]
        return merged


def _like(default: Any, value: Any) -> Any:
    """The value in the default's type. Solvers would round 2.5 threads, or read "no" as true."""
    if isinstance(default, str):
        if not isinstance(value, str):
            raise TypeError("it takes text")
        return value
    if isinstance(default, bool):
        if value not in (False, True):
            raise TypeError("it takes true or false")
        return bool(value)
    if not isinstance(value, numbers.Real) or math.isnan(value):
        raise TypeError("it takes a number")
    if not isinstance(default, int):
        return float(value)
    if not float(value).is_integer():
        raise TypeError("it takes a whole number")
    return math.trunc(value)
