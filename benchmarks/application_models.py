"""Seeded mid-size application models with a ratio objective, written as practitioners write them.

`make(family, size, seed, big_m)` gives the keyword arguments of `fracopt.Problem`, or of
`fracopt.MinimaxProblem` for a family in `MINIMAX`. `big_m=None` takes the tight M that a careful
modeller would derive. Any larger M, such as 1e6 or 1e9, gives the same optimum. In `energy`,
`big_m` is the bound on each capacity, and None is no bound.
"""

from __future__ import annotations

import itertools

import numpy as np
import scipy.sparse as sp
from scipy.optimize import Bounds, LinearConstraint

INF = np.inf


class ArrayModel:
    """A linear expression is any number of pairs (variables, coefficients), which broadcast."""

    def __init__(self, big_m, ratio_constraint):
        self._big_m, self._ratio_constraint = big_m, ratio_constraint
        self._columns, self._rows, self._ratios = [], [], []

    def m(self, tight):
        return tight if self._big_m is None else max(self._big_m, tight)

    def variables(self, shape=(), lb=0.0, ub=INF, integer=False):
        lb, ub = (np.broadcast_to(v, shape).ravel() for v in (lb, ub))
        first = len(self._columns)
        self._columns += [(low, high, integer) for low, high in zip(lb, ub, strict=True)]
        return np.arange(first, len(self._columns)).reshape(shape)

    def binaries(self, shape):
        return self.variables(shape, ub=1.0, integer=True)

    def row(self, *terms, lb=-INF, ub=INF, eq=None):
        self._rows.append((*_flat(terms), *((lb, ub) if eq is None else (eq, eq))))

    def ratio_at_most(self, top, bottom, ub):
        if self._ratio_constraint is None:
            self.row(top, (bottom[0], -ub * bottom[1]), ub=0)
        else:
            self._ratios.append((top, bottom, ub))

    def vector(self, *terms):
        return np.bincount(*_flat(terms), len(self._columns))

    def finish(self, **objective):
        columns, entries, lb, ub = zip(*self._rows, strict=True)
        rows = np.repeat(np.arange(len(columns)), [len(c) for c in columns])
        shape = len(columns), len(self._columns)
        A = sp.csr_array((np.concatenate(entries), (rows, np.concatenate(columns))), shape)
        A.eliminate_zeros()
        lower, upper, integer = np.array(self._columns, dtype=float).T
        ratios = [
            self._ratio_constraint(self.vector(top), self.vector(bottom), ub=most)
            for top, bottom, most in self._ratios
        ]
        return dict(
            objective,
            constraints=[LinearConstraint(A, lb, ub), *ratios],
            bounds=Bounds(lower, upper),
            integrality=integer.astype(int),
        )


def _flat(terms):
    pairs = [np.broadcast_arrays(j, np.asarray(a, dtype=float)) for j, a in terms]
    return tuple(np.concatenate([pair[k].ravel() for pair in pairs]) for k in (0, 1))


def _draw(rng, low, high, shape=None, digits=0):
    return np.round(rng.uniform(low, high, shape), digits)


def _distances(rng, m, n=None):
    here = rng.uniform(0, 1, (m, 2))
    there = here if n is None else rng.uniform(0, 1, (n, 2))
    return np.linalg.norm(here[:, None] - there, axis=2)


def lot_sizing(model, rng, size):
    """Cost per unit sold of 3 items over `size` periods, with no capacity. 3·size binaries."""
    shape = 3, size
    demand = _draw(rng, 200, 2000, shape)
    made, stock = model.variables(shape), model.variables(shape)
    sold = model.variables(shape, np.round(0.6 * demand), demand)
    setup = model.binaries(shape)
    for i, t in np.ndindex(shape):
        carried = [(stock[i, t - 1], 1)] if t else []
        model.row(*carried, (made[i, t], 1), (sold[i, t], -1), (stock[i, t], -1), eq=0)
        model.row((made[i, t], 1), (setup[i, t], -model.m(demand[i, t:].sum())), ub=0)
    for t in range(size):
        model.row((setup[:, t], 1), ub=3 if t == 0 else 2)
    cost = model.vector(
        (made, _draw(rng, 10, 16, shape, 2)),
        (stock, _draw(rng, 0.5, 2, (3, 1), 2)),
        (setup, _draw(rng, 2e3, 9e3, (3, 1), -1)),
    )
    return model.finish(c=cost, d=model.vector((sold, 1)), alpha=2.5e3 * size, sense="min")


def facility(model, rng, size):
    """Return on investment of `size` sites, each of a chosen capacity, for 2·size markets."""
    demand = _draw(rng, 2e3, 3e4, 2 * size)
    margin = np.round(_draw(rng, 60, 110, 2 * size) - 120 * _distances(rng, size, 2 * size), 2)
    flow, capacity = model.variables(margin.shape), model.variables(size)
    is_open = model.binaries(size)
    for j in range(2 * size):
        model.row((flow[:, j], 1), lb=np.round(0.3 * demand[j]), ub=demand[j])
    for i in range(size):
        model.row((flow[i], 1), (capacity[i], -0.92), ub=0)
        model.row((capacity[i], 1), (is_open[i], -model.m(np.ceil(demand.sum() / 0.92))), ub=0)
    profit = model.vector((flow, margin), (is_open, -_draw(rng, 5e4, 2e5, size, -3)))
    outlay = model.vector(
        (is_open, _draw(rng, 1e6, 4e6, size, -4)), (capacity, _draw(rng, 80, 160, size))
    )
    return model.finish(c=profit, d=outlay, beta=1e7, sense="max")


def machine(model, rng, size):
    """Value less tardiness, per makespan, of the accepted jobs. size·(size + 1)/2 binaries."""
    length = _draw(rng, 2, 20, size, 1)
    release = _draw(rng, 0, 0.5 * length.sum(), size, 1)
    due = release + length + _draw(rng, 0, 15, size)
    big = model.m(np.ceil(release.max() + length.sum() + length.max()))
    start, late, end = model.variables(size, release), model.variables(size), model.variables()
    taken = model.binaries(size)
    for i, j in itertools.combinations(range(size), 2):
        first, both = model.binaries(()), (taken[[i, j]], big)
        model.row((start[i], 1), (start[j], -1), (first, big), both, ub=3 * big - length[i])
        model.row((start[j], 1), (start[i], -1), (first, -big), both, ub=2 * big - length[j])
    for i in range(size):
        model.row((start[i], 1), (end, -1), (taken[i], big), ub=big - length[i])
        model.row((start[i], 1), (late[i], -1), ub=due[i] - length[i])
    model.row((taken, 1), lb=size // 2)
    value = model.vector((taken, _draw(rng, 8e3, 4e4, size, -1)), (late, -_draw(rng, 20, 90, size)))
    return model.finish(c=value, d=model.vector((end, 1)), beta=8.0, sense="max")


def job_shop(model, rng, size):
    """Value less holding cost, per makespan, on 3 machines. 3·size·(size − 1)/2 binaries."""
    length = _draw(rng, 5, 60, (size, 3), 1)
    big = model.m(np.ceil(length.sum()))
    start, end = model.variables((size, 3)), model.variables()
    last = []
    for j in range(size):
        route = rng.permutation(3)
        for k, following in zip(route, [*start[j, route[1:]], end], strict=True):
            model.row((following, 1), (start[j, k], -1), lb=length[j, k])
        last.append(start[j, route[-1]])
    for k, (i, j) in itertools.product(range(3), itertools.combinations(range(size), 2)):
        first = model.binaries(())
        model.row((start[i, k], 1), (start[j, k], -1), (first, big), ub=big - length[i, k])
        model.row((start[j, k], 1), (start[i, k], -1), (first, -big), ub=-length[j, k])
    holding = model.vector((np.array(last), -_draw(rng, 5, 40, size, 2)))
    return model.finish(c=holding, d=model.vector((end, 1)), alpha=5e4 * size, sense="max")


def cyclic(model, rng, size):
    """Profit per hour of a product wheel, with changeovers and optional grades. size² binaries."""
    rate, tank = _draw(rng, 5, 25, size, 1), _draw(rng, 400, 2500, size, -1)
    change = _draw(rng, 1, 12, (size, size), 1)
    pairs = ~np.eye(size, dtype=bool)
    follows = np.zeros((size, size), dtype=int)
    follows[pairs] = model.binaries(pairs.sum())
    is_made = model.variables(size, np.arange(size) < 3, 1, integer=True)
    run, start, cycle = model.variables(size), model.variables(size), model.variables()
    horizon = np.ceil((tank / rate).sum() + change.max(axis=1).sum())
    for i in range(size):
        model.row((follows[i, pairs[i]], 1), (is_made[i], -1), eq=0)
        model.row((follows[pairs[i], i], 1), (is_made[i], -1), eq=0)
        model.row((run[i], rate[i]), ub=tank[i])
        model.row((run[i], 1), (is_made[i], -model.m(np.ceil(tank[i] / rate[i]))), ub=0)
        model.row((run[i], rate[i]), (cycle, -_draw(rng, 2, 6, None, 2)), ub=0)
        if i < 3:
            model.row((run[i], rate[i]), (cycle, -_draw(rng, 0.2, 0.8, None, 2)), lb=0)
    big = model.m(2 * horizon)
    for i, j in zip(*np.nonzero(pairs), strict=True):
        if j:
            terms = (start[i], 1), (run[i], 1), (start[j], -1), (follows[i, j], big)
            model.row(*terms, ub=big - change[i, j])
    model.row((run, 1), (follows[pairs], change[pairs]), (cycle, -1), ub=0)
    profit = model.vector(
        (run, np.round(rate * _draw(rng, 150, 600, size))), (follows[pairs], -1500 * change[pairs])
    )
    return model.finish(c=profit, d=model.vector((cycle, 1)), sense="max")


def supply_chain(model, rng, size):
    """Cost per gallon, after Yue and You: `size` sites with 3 technologies. 3·size binaries."""
    supply, demand = _draw(rng, 5e4, 4e5, size, -2), _draw(rng, 2e6, 9e6, size, -3)
    gallons = np.array([71.5, 84.2, 93.8])  # per tonne
    haul, ship = model.variables((size, size)), model.variables((size, size))
    feed, built = model.variables((size, 3)), model.binaries((size, 3))
    for i in range(size):
        model.row((haul[i], 1), ub=supply[i])
        model.row((ship[:, i], 1), lb=0.4 * demand[i], ub=demand[i])
        model.row((haul[:, i], 0.95), (feed[i], -1), eq=0)
        model.row((feed[i], gallons), (ship[i], -1), eq=0)
        model.row((built[i], 1), ub=1)
        for k in range(3):
            big = model.m(np.ceil(demand.sum() / gallons[k]))
            model.row((feed[i, k], 1), (built[i, k], -big), ub=0)
            model.row((feed[i, k], 1), (built[i, k], -4e4), lb=0)
    cost = model.vector(
        (haul, np.round(_draw(rng, 35, 60, (size, 1)) + 90 * _distances(rng, size, size), 2)),
        (ship, np.round(0.35 * _distances(rng, size, size), 3)),
        (feed, _draw(rng, 0.9, 1.1, (size, 1), 2) * [58, 66, 79]),
        (built, _draw(rng, 0.8, 1.2, (size, 3), 2) * [3e6, 4.5e6, 6e6]),
    )
    return model.finish(c=cost, d=model.vector((ship, 1)), alpha=2e6, sense="min")


def commitment(model, rng, size):
    """Levelised cost of 3 units, whose sizes are chosen, over `size` hours. 3·size binaries."""
    hours = np.arange(size)
    load = np.round(600 + 300 * np.sin(2 * np.pi * hours / size) + rng.normal(0, 60, size), 1)
    capacity, power = model.variables(3), model.variables((3, size))
    is_on, starts = model.binaries((3, size)), model.variables((3, size))
    big = model.m(np.ceil(load.max()))
    for g, t in np.ndindex(3, size):
        model.row((power[g, t], 1), (capacity[g], -1), ub=0)
        model.row((power[g, t], 1), (is_on[g, t], -big), ub=0)
        least = (0.6, 0.4, 0.2)[g]
        model.row((power[g, t], 1), (capacity[g], -least), (is_on[g, t], -big), lb=-big)
        model.row((starts[g, t], 1), (is_on[g, t], -1), (is_on[g, t - 1], 1), lb=0)
    for t in hours:
        model.row((power[:, t], 1), lb=np.round(0.9 * load[t], 1), ub=load[t])
    weight, vary = 8760 / size, _draw(rng, 0.9, 1.1, (3, 1), 2)
    cost = model.vector(
        (capacity, [2.6e5, 1.1e5, 5e4]),
        (power, weight * vary * [[18], [42], [75]]),
        (is_on, weight * np.array([[900], [500], [200]])),
        (starts, 365 * np.array([[2e4], [5e3], [800]])),
    )
    return model.finish(c=cost, d=model.vector((power, weight)), alpha=1e7, sense="min")


def energy_weather(rng, size):
    """Each hour's sun and wind, as shares of their capacities, and its load."""
    hours = np.arange(size)
    day = np.sin(2 * np.pi * (hours % 24 - 6) / 24)
    sun = np.round(np.maximum(day, 0) * rng.uniform(0.4, 1, size), 3)
    weather = np.convolve(rng.normal(0, 1, size + 23), np.ones(24) / 24**0.5, "valid")
    wind = np.round(np.clip(0.35 + 0.25 * weather, 0.001, 1), 3)
    load = np.round(900 + 250 * day + rng.normal(0, 40, size), 1)
    return sun, wind, load


def energy(model, rng, size):
    """Levelised cost of wind, sun, gas and a battery over `size` hours. An LP, 7·size + 5 wide."""
    sun, wind, load = energy_weather(rng, size)
    capacity = model.variables(5, ub=model.m(0.0) or INF)  # wind, sun, gas, inverter, store
    use, level = model.variables((5, size)), model.variables(size)  # …, discharge, charge
    served = model.variables(size, np.round(0.85 * load, 1), load)
    for t in range(size):
        for k, (j, share) in enumerate([(0, wind[t]), (1, sun[t]), (2, 1), (3, 1), (3, 1)]):
            model.row((use[k, t], 1), (capacity[j], -share), ub=0)
        model.row((level[t], 1), (capacity[4], -1), ub=0)
        model.row((level[[t, t - 1]], [1, -0.999]), (use[3:, t], [1 / 0.95, -0.95]), eq=0)
        model.row((use[:, t], [1, 1, 1, 1, -1]), (served[t], -1), eq=0)
    model.row((use[2], 1), (served, -0.15), ub=0)
    weight = 8760 / size
    cost = model.vector((capacity, [1.3e5, 5.5e4, 7e4, 2e4, 1.6e4]), (use[2], 85 * weight))
    return model.finish(c=cost, d=model.vector((served, weight)), alpha=5e7, sense="min")


def blending(model, rng, size):
    """Cost per tonne of 3 alloys, each of at most 4 of `size` scraps. 3·size binaries."""
    stock, orders = _draw(rng, 500, 6000, size, -1), _draw(rng, 1500, 4000, 3, -1)
    impurity = _draw(rng, 2e-4, 4e-3, (4, size), 5)
    tonnes, is_used = model.variables((3, size)), model.binaries((3, size))
    for i in range(size):
        model.row((tonnes[:, i], 1), ub=stock[i])
    for p in range(3):
        model.row((tonnes[p], 1), lb=orders[p], ub=2 * orders[p])
        model.row((is_used[p], 1), ub=4)
        for share in impurity:
            most = _draw(rng, 1.8e-3, 2.4e-3, None, 5)
            model.ratio_at_most((tonnes[p], share), (tonnes[p], 1.0), most)
        for i in range(size):
            model.row((tonnes[p, i], 1), (is_used[p, i], -model.m(stock[i])), ub=0)
            model.row((tonnes[p, i], 1), (is_used[p, i], -200), lb=0)
    price = np.round(900 - 5e4 * impurity.sum(axis=0) + rng.normal(0, 30, size), 2)
    cost = model.vector((tonnes, price), (is_used, 1.2e4))
    return model.finish(c=cost, d=model.vector((tonnes, 1)), alpha=4e5, sense="min")


def tour(model, rng, size):
    """Profit per hour of a tour with time windows, in minutes, by MTZ. size² binaries."""
    travel = np.round(5 + 90 * _distances(rng, size), 1)
    service, opens = _draw(rng, 10, 40, size), _draw(rng, 0, 240, size)
    opens[0] = service[0] = 0
    pairs = ~np.eye(size, dtype=bool)
    goes = np.zeros((size, size), dtype=int)
    goes[pairs] = model.binaries(pairs.sum())
    visits = model.variables(size, np.arange(size) == 0, 1, integer=True)
    arrives, back = model.variables(size, opens), model.variables()
    big = model.m(np.ceil(opens.max() + (service + travel.max(axis=1)).sum()))
    for i in range(size):
        model.row((goes[i, pairs[i]], 1), (visits[i], -1), eq=0)
        model.row((goes[pairs[i], i], 1), (visits[i], -1), eq=0)
    for i, j in zip(*np.nonzero(pairs), strict=True):
        terms = (arrives[i], 1), (arrives[j] if j else back, -1), (goes[i, j], big)
        model.row(*terms, ub=big - service[i] - travel[i, j])
    model.row((goes[pairs], travel[pairs]), (visits, service), (back, -1), ub=0)
    profit = model.vector(
        (visits[1:], _draw(rng, 200, 1500, size - 1)), (goes[pairs], -0.8 * travel[pairs])
    )
    return model.finish(c=profit, d=model.vector((back, 1 / 60)), beta=0.5, sense="max")


def cutting(model, rng, size):
    """Yield in mm, from at most 5 of `size` patterns that each waste a setup. 2·size integers."""
    widths, demand = _draw(rng, 310, 1900, 5), _draw(rng, 40, 300, 5)
    patterns = np.zeros((size, 5))
    patterns[:5] = np.diag(5600 // widths)
    for pattern in patterns[5:]:
        while (fits := np.flatnonzero(widths <= 5600 - pattern @ widths)).size:
            pattern[rng.choice(fits)] += 1
    most = np.ceil(1.1 * demand) + 18
    rolls, is_used = model.variables(size, integer=True), model.binaries(size)
    for i in range(5):
        model.row((rolls, patterns[:, i]), lb=demand[i], ub=most[i])
    for p, pattern in enumerate(patterns):
        big = model.m((most[pattern > 0] // pattern[pattern > 0]).min())
        model.row((rolls[p], 1), (is_used[p], -big), ub=0)
    model.row((is_used, 1), ub=5)
    used = model.vector((rolls, 5600), (is_used, 2800))
    return model.finish(c=model.vector((rolls, patterns @ widths)), d=used, sense="max")


def fairness(model, rng, size):
    """The worst workload per paid hour of 4 teams that share `size` clients. 4·size binaries."""
    work = _draw(rng, 40, 400, size)
    hours, serves = model.variables((4, size)), model.binaries((4, size))
    extra = model.variables(4)
    for j in range(size):
        model.row((hours[:, j], 1), eq=work[j])
        model.row((serves[:, j], 1), ub=2)
        for k in range(4):
            model.row((hours[k, j], 1), (serves[k, j], -model.m(work[j])), ub=0)
    model.row((extra, _draw(rng, 40, 90, 4)), ub=1e3 * size)
    pace, briefing = _draw(rng, 0.8, 1.3, (4, size), 2), _draw(rng, 10, 40, (4, size))
    return model.finish(
        C=np.array([model.vector((hours[k], pace[k]), (serves[k], briefing[k])) for k in range(4)]),
        D=np.array([model.vector((extra[k], 1)) for k in range(4)]),
        alpha=np.zeros(4),
        beta=_draw(rng, 40, 80, 4) * size,
        sense="min",
    )


FAMILIES = {
    family.__name__: family
    for family in (
        lot_sizing, facility, machine, job_shop, cyclic, supply_chain,
        commitment, energy, blending, tour, cutting, fairness,
    )
}  # fmt: skip
MINIMAX = {"fairness"}


def make(family, size, seed, big_m=None, ratio_constraint=None):
    """Pass `fracopt.RatioConstraint` to have `blending` state its limits as ratios."""
    return FAMILIES[family](ArrayModel(big_m, ratio_constraint), np.random.default_rng(seed), size)
