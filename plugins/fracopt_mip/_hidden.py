"""Finds the constraints that python-mip hands to its solver and cannot give back."""

from __future__ import annotations

import functools
import sys
import warnings
from typing import Any

from fracopt import UnsupportedError

_MOST_WORDS = 128  # of CBC's record of a model, in which the lazy constraints are near the 75th


def refuse_hidden_constraints(mip: Any, model: Any) -> None:
    if model.lazy_constrs_generator is not None:
        raise UnsupportedError("A lazy constraint generator is not supported.")
    solver, interface = model.solver, type(model.solver).__module__
    if interface == "mip.cbc":
        cbc = sys.modules[interface]
        has_sos = cbc.cbclib.Cbc_numberSOS(solver._model)
        if (place := _place_of_lazy_constraints(mip, cbc)) is not None and _word(cbc, model, place):
            raise UnsupportedError(
                "The model has lazy constraints, which CBC does not give back. "
                "Add them with add_constr in place of add_lazy_constr."
            )
    elif interface == "mip.gurobi":
        solver.update()
        has_sos = solver.get_int_attr("NumSOS")
    elif interface in ("mip.highs", "mip.scip"):  # these take neither SOS sets nor lazy rows
        has_sos = False
    else:
        raise UnsupportedError(
            f"The model's solver is a {interface}.{type(solver).__name__}, which fracopt does not "
            "know, so it may hold constraints that cannot be read. Build the model with "
            "solver_name=mip.CBC or mip.HIGHS."
        )
    if has_sos:
        raise UnsupportedError("SOS sets are not supported.")


def _word(cbc: Any, model: Any, place: int) -> int:
    return int(cbc.ffi.cast("uintptr_t *", model.solver._model)[place])


@functools.cache
def _place_of_lazy_constraints(mip: Any, cbc: Any) -> int | None:
    """The word of CBC's record that a first lazy constraint turns from null into a pointer.

    CBC has no call that tells of them, and asking it whether a point is feasible can hang it.
    """
    for place in range(_MOST_WORDS):
        probe = mip.Model(solver_name=mip.CBC)
        row = probe.add_var() <= 1
        was_null = not _word(cbc, probe, place)
        probe.add_lazy_constr(row)
        if was_null and _word(cbc, probe, place):
            return place
    warnings.warn(
        "fracopt cannot see lazy constraints in this version of CBC, and solves a python-mip "
        "model without them. Add any with add_constr in place of add_lazy_constr.",
        RuntimeWarning,
        stacklevel=1,
    )
    return None
