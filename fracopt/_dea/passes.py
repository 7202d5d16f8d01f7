"""Scores every unit without pricing every pair of units.

A sample, solved against all units, names most of the frontier. Each unit is then solved against
those rivals alone. The few that no mix of rivals beats complete the frontier, and a unit is solved
again only if one of them changes its answer.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from concurrent.futures import Executor
from typing import TypeAlias

import attrs
import numpy as np
import scipy.sparse as sp

from fracopt._batch import map_in_chunks
from fracopt._dea.envelopment import Envelopment, Indices, Solved, gathered, relative_prices
from fracopt._dea.faces import TOGETHER, least_steps, without
from fracopt._dea.generation import with_most_slack
from fracopt._display.progress import counter
from fracopt._problems.arrays import Flags
from fracopt._tolerances import FEASIBLE

_SAMPLE = 500
_UNITS_A_TASK = 5000  # each task finds the faces anew

Advance: TypeAlias = Callable[[int], None]
Solver: TypeAlias = Callable[[Envelopment, Indices, Indices, Advance], Solved]


def score_all(model: Envelopment, executor: Executor | None, progress: bool) -> Solved:
    units = np.arange(len(model.Z))
    run = functools.partial(_in_tasks, model, executor, progress)
    if len(units) <= _UNITS_A_TASK:
        return run(_with_slacks, units, units)
    sample = units[:: len(units) // _SAMPLE]
    rivals = np.union1d(least_steps(model, sample, units, _silent).mixes.indices, sample[:1])
    solved = run(least_steps, units, rivals)
    rivals = without(units, units[model.is_beaten(solved.steps)])
    again = units[~_is_final(model, units, solved, rivals)]
    if not len(again):
        return solved
    return gathered([(units, solved), (again, run(_with_slacks, again, rivals))])


def _with_slacks(model: Envelopment, units: Indices, rivals: Indices, advance: Advance) -> Solved:
    solved = least_steps(model, units, rivals, advance)
    parts = [(np.arange(len(units)), solved)]
    rivals = without(rivals, units[model.is_beaten(solved.steps)])
    for batch in _split(np.flatnonzero(~_is_final(model, units, solved, rivals)), TOGETHER):
        parts.append((batch, with_most_slack(model, units[batch], rivals, solved.take(batch))))
    return gathered(parts)


def _is_final(model: Envelopment, units: Indices, solved: Solved, rivals: Indices) -> Flags:
    """Whether no rival gains under the unit's weights, and no other mix can leave more slack.

    Only a row without weight has slack. Its size is settled if the peers are the only rivals that
    break even, and the other rows fix their shares.
    """
    place = model.places(rivals)
    final = []
    for batch in _split(np.arange(len(solved.steps)), TOGETHER):
        own, part = units[batch], solved.take(batch)
        prices = relative_prices(part.weights, model.Z[rivals])
        binds, (peers, is_peer) = model.binding_rows(part.weights), part.peers()
        corners = model.Z[peers] * is_peer[..., None] * binds[:, None]
        others = model.ties(own, rivals, part.weights)
        others[is_peer.nonzero()[0], place[peers[is_peer]]] = False
        is_settled = (
            ((place[peers] >= 0) | ~is_peer).all(axis=1)
            & ~others.any(axis=1)
            & (np.linalg.matrix_rank(corners, rtol=FEASIBLE) == is_peer.sum(axis=1))
        )
        has_no_slack = binds[:, model.measured].all(axis=1)
        tolerances = model.tolerances(part, model.fixed(own), model.directions(own))
        final.append((prices.min(axis=1) >= -tolerances) & (is_settled | has_no_slack))
    return np.concatenate(final)


def _in_tasks(
    model: Envelopment,
    executor: Executor | None,
    progress: bool,
    solver: Solver,
    units: Indices,
    rivals: Indices,
) -> Solved:
    tasks = [_Task.of(model, solver, part, rivals) for part in _split(units, _UNITS_A_TASK)]
    if executor is None:
        with counter(len(units), shown=progress) as advance:
            return gathered([task.run(advance) for task in tasks])
    parts = []
    for part in map_in_chunks(_Task.run, tasks, executor, progress):
        if isinstance(part, Exception):
            raise part
        parts.append(part)
    return gathered(parts)


def _silent(count: int) -> None:
    pass


@attrs.frozen
class _Task:
    """Some units and their rivals, with only their own rows `kept` of all `total`."""

    model: Envelopment
    solver: Solver
    units: Indices
    rivals: Indices
    kept: Indices
    total: int

    @classmethod
    def of(cls, model: Envelopment, solver: Solver, units: Indices, rivals: Indices) -> _Task:
        kept = np.union1d(units, rivals)
        return cls(attrs.evolve(model, Z=model.Z[kept]), solver, units, rivals, kept, len(model.Z))

    def run(self, advance: Advance = _silent) -> tuple[Indices, Solved]:
        units, rivals = (np.searchsorted(self.kept, part) for part in (self.units, self.rivals))
        solved = self.solver(self.model, units, rivals, advance)
        own = solved.mixes
        mixes = sp.csr_array(
            (own.data, self.kept[own.indices], own.indptr), shape=(len(units), self.total)
        )
        return self.units, attrs.evolve(solved, mixes=mixes)


def _split(indices: Indices, size: int) -> list[Indices]:
    return [indices[start : start + size] for start in range(0, len(indices), size)]
