"""`dea`."""

from __future__ import annotations

import itertools
import sys
from concurrent.futures import Executor
from typing import Any

import numpy as np

from fracopt._dea.envelopment import Envelopment
from fracopt._dea.passes import score_all
from fracopt._dea.record import Efficiency
from fracopt._errors import ProblemError, one_of
from fracopt._plugins.choice import named, require_taken
from fracopt._plugins.protocols import Backend
from fracopt._problems import arrays
from fracopt._problems.arrays import Floats, Matrix
from fracopt._problems.linear import Problem, refuse_unknown
from fracopt._tolerances import FEASIBLE

_SUM_OF_SHARES: dict[str, list[float]] = {"crs": [], "vrs": [1.0], "drs": [1.0], "irs": [-1.0]}


def _table(name: str, data: Any) -> tuple[Floats, list[Any], list[Any]]:
    values = arrays.floats(name, data)
    values = values[:, None] if values.ndim == 1 else values
    if values.ndim != 2 or not values.size:
        raise ProblemError(f"{name} needs a row for each unit, but has shape {values.shape}.")
    units = list(data.axes[0] if hasattr(data, "axes") else range(len(values)))
    columns = list(getattr(data, "columns", [f"{name[:-1]} {k}" for k in range(values.shape[1])]))
    if len(getattr(data, "axes", ())) == 1 and data.name is not None:
        columns = [data.name]
    is_bad = ~np.isfinite(values) | (values < 0)
    if is_bad.any():
        i, k = np.argwhere(is_bad)[0]
        raise ProblemError(
            f"{name}, unit {units[i]!r}, column {columns[k]!r}: {values[i, k]} is not a finite "
            "number of at least zero."
        )
    return values, units, columns


def require_scores(X: Floats, Y: Floats, units: list[Any], orientation: str) -> None:
    needed = {"inputs": X, "outputs": Y} if orientation == "output" else {"inputs": X}
    for name, values in needed.items():
        has_none = ~values.any(axis=1)
        if has_none.any():
            i = has_none.argmax()
            raise ProblemError(f"All the {name} of unit {units[i]!r} are zero, so it has no score.")


def dea(
    inputs: Any,
    outputs: Any,
    *,
    returns: str = "crs",
    orientation: str = "input",
    backend: str | Backend | None = None,
    executor: Executor | None = None,
    progress: bool = False,
    **unknown: Any,
) -> Efficiency:
    """Data envelopment analysis: score each unit against the best mixes of all the units.

    With inputs X and outputs Y, a row for each unit, the scores of unit k are

        input:   min θ  such that  λ·X ≤ θ X[k],  λ·Y ≥ Y[k],    λ ≥ 0
        output:  max φ  such that  λ·X ≤ X[k],    λ·Y ≥ φ Y[k],  λ ≥ 0

    so θ ≤ 1 is the share of its inputs that the unit needs, and φ ≥ 1 the factor that its outputs
    could grow by. A unit on the frontier scores 1.

    Args:
        inputs: What the units use: an array or DataFrame with a row for each unit, or a vector.
            Numbers are at least zero, and each unit has some input.
        outputs: What they make, in the same form and order.
        returns: The returns to scale. "crs" (constant) leaves Σλ free, "vrs" (variable) asks for
            Σλ = 1, "drs" (decreasing) for Σλ ≤ 1 and "irs" (increasing) for Σλ ≥ 1.
        orientation: "input" or "output".
        backend: A backend that gives duals, or its name.
        executor: A `concurrent.futures` executor, which gets tasks of 5,000 units.
        progress: Whether to show a progress bar.

    Returns:
        An `Efficiency`, with each unit's `scores`, `peers` (the λ that are not zero), `weights`,
        `intercepts`, `slacks` and `targets`. They keep the labels of pandas data.

    Raises:
        ProblemError: A number is negative or missing, a unit has no score, the tables do not
            match, or an option is unknown.
        UnsupportedError: The backend is unknown, or cannot solve these LPs.

    Examples:
        >>> import fracopt
        >>> found = fracopt.dea(inputs=[[2], [4], [8]], outputs=[[2], [2], [4]], returns="vrs")
        >>> found.scores.round(6).tolist()
        [1.0, 0.5, 1.0]
        >>> list(found.peers[1])
        [0]
    """
    refuse_unknown(dea, unknown)
    extra = _SUM_OF_SHARES[one_of("returns", returns, _SUM_OF_SHARES)]
    shrinks_inputs = one_of("orientation", orientation, ("input", "output")) == "input"
    arrays.require_same_order(0, inputs=inputs, outputs=outputs)
    (X, units, x_names), (Y, _, y_names) = _table("inputs", inputs), _table("outputs", outputs)
    shared = set(x_names) & set(y_names)  # one would hide the other in `to_frame`
    x_names = [f"input {name}" if name in shared else name for name in x_names]
    y_names = [f"output {name}" if name in shared else name for name in y_names]
    if len(set(units)) < len(units):
        raise ProblemError("Two units have the same label, so peers could not be told apart.")
    if len(X) != len(Y):
        raise ProblemError(f"inputs has {len(X)} units and outputs has {len(Y)}.")
    require_scores(X, Y, units, orientation)
    chosen = None if backend is None else named("backend", backend)
    if chosen is not None:
        require_taken("backend", chosen, Problem([1], [1], bounds=(None, None)))

    data = np.c_[X, -Y]
    scale = np.where(data.any(axis=0), np.abs(data).mean(axis=0), 1.0)
    place = np.arange(len(scale) + len(extra))
    measured, is_input = place < len(scale), place < X.shape[1]
    model = Envelopment(
        np.c_[data / scale, np.tile(extra, (len(X), 1))],
        radial=is_input if shrinks_inputs else measured & ~is_input,
        measured=measured,
        is_equation=~measured & (returns == "vrs"),
        backend=chosen,
    )
    solved = score_all(model, executor, progress)
    steps = np.where(solved.steps > model.own_step - FEASIBLE, model.own_step, solved.steps)
    radial = model.moved(np.arange(len(X)), steps)[:, measured]
    reached = solved.mixes @ model.Z[:, measured]
    slacks = radial - reached
    slacks[slacks <= FEASIBLE * np.abs(radial)] = 0.0
    tables = {
        "scores": np.abs(steps),
        "intercepts": -solved.weights[:, ~measured] @ np.array(extra) + 0.0,
        "weights": solved.weights[:, measured] / scale + 0.0,
        "slacks": slacks * scale,
        "targets": np.abs(np.where(slacks > 0, reached, radial)) * scale,
    }
    if hasattr(inputs, "axes"):
        pd = sys.modules["pandas"]
        tables = {
            name: pd.Series(v, inputs.index)
            if v.ndim == 1
            else pd.DataFrame(v, inputs.index, x_names + y_names)
            for name, v in tables.items()
        }
    return Efficiency(
        **tables,
        peers=_peers(solved.mixes, units),
        units=units,
        columns=x_names + y_names,
        returns=returns,
        orientation=orientation,
    )


def _peers(mixes: Matrix, units: list[Any]) -> list[dict[Any, float]]:
    shares = list(zip([units[i] for i in mixes.indices.tolist()], mixes.data.tolist(), strict=True))
    return [dict(shares[start:end]) for start, end in itertools.pairwise(mixes.indptr.tolist())]
