"""Column generation: a unit's LP holds only the few rivals that its duals have asked for."""

from __future__ import annotations

import attrs
import numpy as np
import scipy.sparse as sp

from fracopt._dea.blocks import solve_together
from fracopt._dea.envelopment import Envelopment, Indices, Solved, gathered, relative_prices
from fracopt._dea.near_ties import settled
from fracopt._problems.arrays import Flags, Floats, Matrix

_NEW_COLUMNS = 8  # for each LP in each round


def by_generation(model: Envelopment, units: Indices, rivals: Indices, first: Indices) -> Solved:
    """Each unit against the rivals and itself, starting from its row of `first` columns."""
    columns = _marked(model, np.arange(len(units))[:, None], np.c_[units, first], len(units))
    no_costs = np.zeros(len(model.Z))
    return _generate(model, columns, rivals, model.fixed(units), model.directions(units), no_costs)


def with_most_slack(model: Envelopment, units: Indices, rivals: Indices, solved: Solved) -> Solved:
    """The same steps and weights, with the mixes that leave the largest sum of slacks."""
    reached = solved.mixes @ model.Z
    sides = np.maximum(model.moved(units, solved.steps), reached)
    sides = np.where(model.is_equation, reached, sides)
    costs = model.Z[:, model.measured].sum(axis=1)
    ties = model.ties(units, rivals, solved.weights)
    best = _generate(model, solved.mixes > 0, rivals, sides, 0 * sides, costs, barred=~ties)
    return settled(model, units, rivals, ties, attrs.evolve(solved, mixes=best.mixes), costs)


def _marked(model: Envelopment, rows: Indices, columns: Indices, height: int) -> Matrix:
    places = tuple(index.ravel() for index in np.broadcast_arrays(rows, columns))
    return sp.csr_array((np.ones(len(places[0]), bool), places), shape=(height, len(model.Z)))


def _generate(
    model: Envelopment,
    columns: Matrix,
    rivals: Indices,
    sides: Floats,
    g: Floats,
    costs: Floats,
    barred: Flags | None = None,
) -> Solved:
    """Solve, and give each LP its most promising columns, until none has a negative price."""
    priced, open_ = np.c_[model.Z[rivals], costs[rivals]], np.arange(len(sides))
    place = model.places(rivals)
    most, rounds = min(_NEW_COLUMNS, len(rivals)), []
    while True:  # each round adds a column
        held = columns.tocoo()
        solved = solve_together(model, held, sides[open_], g[open_], costs)
        rounds.append((open_, solved))
        prices = relative_prices(np.c_[solved.weights, np.ones(len(open_))], priced)
        is_rival = place[held.col] >= 0
        prices[held.row[is_rival], place[held.col[is_rival]]] = 0.0
        if barred is not None:
            prices[barred[open_]] = np.inf
        tolerances = model.tolerances(solved, sides[open_], g[open_])
        gains = np.flatnonzero(prices.min(axis=1) < -tolerances)
        if not len(gains):
            return gathered(rounds)
        best = np.argpartition(prices[gains], most - 1)[:, :most]
        rows, k = np.nonzero(prices[gains[:, None], best] < np.inf)
        columns = columns[gains] + _marked(model, rows, rivals[best[rows, k]], len(gains))
        open_ = open_[gains]
