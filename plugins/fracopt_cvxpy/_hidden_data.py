"""The atoms that keep a set or a function outside their `args`.

Before CVXPY 1.10 it is not in their `get_data()` either. Any two of a kind with equal arguments
would then pass for one atom, both here and in CVXPY's compiler, and CVXPY's `copy` loses the data.
"""

from __future__ import annotations

import functools
from typing import Any

from fracopt import UnsupportedError
from fracopt_cvxpy._kinds import kind_of

HIDDEN_DATA = {"SuppFuncAtom": "_parent", "perspective": "f"}
"""The attribute in which each keeps it."""


def with_visible_data(atom: Any, args: list[Any] | None = None, id_objects: Any = None) -> Any:
    """A copy of the atom, with these arguments, that says what it is made of."""
    kind = kind_of(atom)
    new = object.__new__(type(atom))
    vars(new).update(vars(atom), args=args or atom.args)
    new.get_data = lambda: [id(getattr(atom, HIDDEN_DATA[kind]))]
    new.copy = functools.partial(with_visible_data, new)
    if kind == "perspective":
        new.numeric = functools.partial(_perspective, new)
    else:
        new._value_impl = functools.partial(_support, new)
    return new


def check_inner_parts(node: Any) -> None:
    """Refuse what is unknown or misstated in a part that goes to CVXPY's compiler as it is."""
    kind = kind_of(node)
    if kind in ("Constant", "Variable"):
        return
    if kind == "perspective":
        _check_variables(node.f)
        parts = [node.f]
    elif kind == "SuppFuncAtom":
        parts = [*node.args, *node._parent.constraints]
    elif kind == "PartialProblem":
        parts = [node.args[0].objective.expr, *node.args[0].constraints]
    else:
        parts = node.args
    for part in parts:
        check_inner_parts(part)


def _perspective(atom: Any, values: list[Any]) -> Any:
    """CVXPY takes an s below 1e-8 for zero, so it is given x/s and 1."""
    s = float(values[0].item()) or 1.0
    return s * type(atom).numeric(atom, [value / s for value in values])


def _support(atom: Any) -> Any:
    """CVXPY's compiler asks for a value even if there is none, which this atom does not expect."""
    return None if atom.args[0].value is None else type(atom)._value_impl(atom)


def _check_variables(function: Any) -> None:
    """CVXPY would apply a variable's own limits to x/s as well as to x."""
    for variable in function.variables():
        for name in ("bounds", "integer", "boolean", "complex"):
            if variable.attributes[name]:
                raise UnsupportedError(
                    f"CVXPY misstates the perspective of {function}, as {variable} is declared "
                    f"with {name}=. Use a plain variable there, and tie it to {variable} by a "
                    "constraint."
                )
