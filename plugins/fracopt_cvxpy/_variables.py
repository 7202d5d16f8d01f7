"""What a CVXPY variable's attributes mean for its columns."""

from __future__ import annotations

import contextlib
import itertools
import warnings
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import cvxpy as cp
import numpy as np

from fracopt_cvxpy._affine import dense, value_of

_PLAIN_ATTRIBUTES = ("nonneg", "nonpos", "pos", "neg", "boolean", "integer")


def is_plain(variable: Any) -> bool:
    """Whether bounds and integrality say all that its attributes do."""
    return all(
        name == "bounds"
        or value is None
        or value is False
        or (name in _PLAIN_ATTRIBUTES and value is True)
        for name, value in variable.attributes.items()
    )


def declared_bounds(variable: Any) -> tuple[Any, Any]:
    """What `bounds=` says, with infinities for what it leaves open."""
    given = variable.attributes["bounds"] or (None, None)
    lower, upper = (
        default
        if side is None
        else dense(value_of(side) if isinstance(side, cp.Expression) else side)
        for side, default in zip(given, (-np.inf, np.inf), strict=True)
    )
    return lower, upper


def limits(variable: Any) -> list[tuple[float, float, bool]]:
    """Each column's bounds, and whether it is whole. CVXPY's own solvers let `pos` reach 0 too."""
    flags = {name: value is True for name, value in variable.attributes.items()}
    lower, upper = declared_bounds(variable)
    lower = np.maximum(lower, 0 if flags["nonneg"] or flags["pos"] or flags["boolean"] else -np.inf)
    upper = np.minimum(upper, 0 if flags["nonpos"] or flags["neg"] else np.inf)
    upper = np.minimum(upper, 1 if flags["boolean"] else np.inf)
    parts = lower, upper, flags["boolean"] or flags["integer"]
    columns = (np.broadcast_to(part, variable.shape).ravel(order="F").tolist() for part in parts)
    return list(zip(*columns, strict=True)) * (2 if variable.is_complex() else 1)


def entry_names(name: str, shape: tuple[int, ...]) -> list[str]:
    """In column-major order, as "X[0,1]"."""
    if not shape:
        return [name]
    indices = itertools.product(*(map(str, range(length)) for length in reversed(shape)))
    return [f"{name}[{','.join(reversed(index))}]" for index in indices]


def column_names(variable: Any) -> list[str]:
    names = entry_names(variable.name(), variable.shape)
    if variable.is_complex():
        return [f"{name}.{part}" for part in ("real", "imag") for name in names]
    return names


def real_entries(expression: Any) -> Any:
    """As a real vector in column-major order, with any imaginary parts after the real ones."""
    flat = expression if expression.ndim == 1 else cp.vec(expression, order="F")
    return cp.hstack([cp.real(flat), cp.imag(flat)]) if expression.is_complex() else flat


def shaped(variable: Any, columns: Any) -> Any:
    """The value that these numbers in its columns give it."""
    if variable.is_complex():
        columns = columns[: variable.size] + 1j * columns[variable.size :]
    return columns.reshape(variable.shape, order="F")


def by_name(variables: Sequence[Any], values: Iterable[Any]) -> dict[str, Any]:
    """A name that repeats gets its place after it."""
    found: dict[str, Any] = {}
    for k, (variable, value) in enumerate(zip(variables, values, strict=True)):
        name = variable.name()
        found[f"{name} ({k})" if name in found else name] = value if value.ndim else value.item()
    return found


@contextlib.contextmanager
def holding(variables: Sequence[Any], values: Iterable[Any]) -> Iterator[None]:
    """Gives the variables these values, and afterwards those that they had."""
    before = [variable._value for variable in variables]
    try:
        for variable, value in zip(variables, values, strict=True):
            variable.save_value(value)
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
            yield
    finally:
        for variable, value in zip(variables, before, strict=True):
            variable._value = value
