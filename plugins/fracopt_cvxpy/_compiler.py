"""Has CVXPY's compiler turn atoms, cones and variables' attributes into a cone program."""

from __future__ import annotations

import warnings
from typing import Any

import attrs
import cvxpy as cp
import numpy as np
from cvxpy.reductions.solvers.conic_solvers.clarabel_conif import CLARABEL

from fracopt import Affine, Cones, ConicSet, ProblemError, UnsupportedError
from fracopt_cvxpy._kinds import name_of
from fracopt_cvxpy._perspectives import without_perspectives
from fracopt_cvxpy._variables import real_entries


class _Format(CLARABEL):  # type: ignore[misc]
    """Asks for Clarabel's data, with integers allowed. It solves nothing."""

    MIP_CAPABLE = True
    MI_SUPPORTED_CONSTRAINTS = CLARABEL.SUPPORTED_CONSTRAINTS

    def name(self) -> str:
        return "FRACOPT"

    def supports_quad_obj(self) -> bool:
        return False


def compiled(
    variables: list[tuple[Any, Any]], atoms: list[tuple[Any, Any]], others: list[Any], whole: Any
) -> ConicSet:
    """Variables and atoms come with their columns, and `whole` has an entry for each column."""
    # The compiler may replace a variable, but never this plain one, which shows where each went.
    places = np.concatenate([own for _, own in (*variables, *atoms)])
    mirror = cp.Variable(len(places))
    pieces = [real_entries(item) for item, _ in (*variables, *atoms)]
    rows, start = list(others), 0
    for piece in pieces:
        own, start = mirror[start : start + piece.size], start + piece.size
        if piece.is_affine():
            rows.append(own == piece)
        else:
            rows.append(own >= piece if piece.is_convex() else own <= piece)
    problem = cp.Problem(cp.Minimize(0), without_perspectives(rows))
    if unset := [parameter for parameter in problem.parameters() if parameter.value is None]:
        raise ProblemError(f"The parameter {unset[0]} has no value.")
    # To state a perspective, CVXPY looks the solver up by its name, and only finds its own.
    solver = cp.CLARABEL if "perspective" in map(name_of, problem.atoms()) else _Format()
    if solver == cp.CLARABEL and problem.is_mixed_integer():
        raise UnsupportedError(
            "A model with cp.perspective may have no integer variable in a nonlinear term. "
            "Use a continuous variable there, and tie it to the integer by a constraint."
        )
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".* is being approximated")  # see _rewriting.py
            data = problem.get_problem_data(solver, ignore_dpp=True)[0]
    except (cp.SolverError, cp.DCPError, NotImplementedError) as error:
        raise UnsupportedError(f"CVXPY cannot state the model with cones: {error}") from error
    dims, stuffed = data["dims"], data["param_prob"]
    everything = Affine.of(-data["A"], data["b"])
    ends = np.cumsum([dims.zero, dims.nonneg])
    zero, nonneg, conic = map(everything.taken, np.split(np.arange(len(everything)), ends))
    new = np.full(data["A"].shape[1], -1)
    new[stuffed.var_id_to_col[mirror.id] + np.arange(len(places))] = places
    _identify_copies(zero, new)
    extra = np.flatnonzero(new < 0)
    new[extra] = len(whole) + np.arange(len(extra))
    binary, integer = (
        new[np.ravel(indices).astype(int)]
        for indices in (stuffed.x.boolean_idx, stuffed.x.integer_idx)
    )
    whole = np.append(whole, np.zeros(len(extra), dtype=bool))
    whole[binary] = whole[integer] = True
    zero, nonneg, conic = (
        attrs.evolve(part, columns=new[part.columns]).merged() for part in (zero, nonneg, conic)
    )
    cones = Cones(
        tuple(dims.soc),
        _are_rotated(conic, dims.soc),
        tuple(dims.psd),
        dims.exp,
        tuple(dims.p3d),
        tuple(getattr(dims, "pnd", ())),
    )
    unit_box = Affine.stacked([Affine.picking(binary), Affine.picking(binary).times(-1.0).plus(1)])
    return ConicSet(
        whole,
        zero.taken(np.flatnonzero(zero.largest())),
        Affine.stacked([nonneg.taken(np.flatnonzero(nonneg.offset != np.inf)), unit_box]),
        conic.mixed(cones.starts["rotated"], (0.5, 0.5, 0.5, -0.5)),
        cones,
    )


def _identify_copies(zero: Affine, new: Any) -> None:
    """Give a column the place of its mirror, where an equation says only that they are equal."""
    is_pair = (np.bincount(zero.rows, minlength=len(zero)) == 2) & (zero.offset == 0)
    pairs = zero.taken(np.flatnonzero(is_pair))
    columns = pairs.columns.reshape(-1, 2)[pairs.values.reshape(-1, 2).sum(axis=1) == 0]
    places = new[columns]
    has_one_place = (places < 0).sum(axis=1) == 1
    new[columns[has_one_place][places[has_one_place] < 0]] = places[has_one_place].max(axis=1)


def _are_rotated(conic: Affine, sizes: list[int]) -> tuple[bool, ...]:
    """A cone whose first two rows share a variable was made for a square or a geometric mean."""
    firsts = np.cumsum([0, *sizes])[:-1]
    long = np.flatnonzero(np.array(sizes) > 2)
    width = conic.columns.max(initial=0) + 1
    upper, lower = (conic.taken(firsts[long] + k) for k in (0, 1))
    shared = np.intersect1d(upper.rows * width + upper.columns, lower.rows * width + lower.columns)
    return tuple(np.isin(np.arange(len(sizes)), long[shared // width]).tolist())
