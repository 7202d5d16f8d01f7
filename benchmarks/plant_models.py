"""Levelised costs over a year of hours: large LPs in which a few capacities meet every hour.

`make(family, hours, seed)` gives the keyword arguments of `fracopt.Problem`, and `in_pyomo` the
same model as a Pyomo user types it. Each ratio is minimised.
"""

import numpy as np
import pyomo.environ as pyo

from benchmarks.application_models import ArrayModel, energy, energy_weather

FAMILIES = "hydrogen", "island", "energy"

_YEAR = 8760  # hours
_KG_PER_MWH = 19
_GRID = {"hydrogen": 20.0, "island": 0.0}  # MW; the plant with a grid has a tank too
# Of sun, wind, the electrolyser, the battery and the tank:
_LARGEST = 150, 100, np.inf, np.inf, np.inf
_YEARLY_COSTS = 55e3, 130e3, 150e3, 22e3, 45


def _weather(rng, hours):
    """Each hour's sun and wind, as shares of their capacities, and its price of power."""

    def drift(memory):
        weights = memory ** np.arange(200) * (1 - memory**2) ** 0.5
        return np.convolve(rng.normal(size=hours + 199), weights, "valid")

    hour = np.arange(hours)
    season = np.cos(2 * np.pi * hour / _YEAR)
    daylight = np.sin((hour % 24 - 6) / 12 * np.pi).clip(0) * (0.65 - 0.25 * season)
    sun = daylight * (0.85 + 0.2 * drift(0.95)).clip(0.1, 1)
    wind = ((4.5 + season + 3 * drift(0.97)) / 9).clip(0, 1) ** 2
    price = (110 - 60 * wind - 50 * sun + 25 * drift(0.9)).clip(5)
    return sun.round(4), wind.round(4), price.round(2)


def make(family, hours, seed, price_factor=1.0):
    """`price_factor` multiplies the price of the power that a hydrogen plant buys."""
    model, rng = ArrayModel(None, None), np.random.default_rng(seed)
    if family == "energy":
        return energy(model, rng, hours)
    return _hydrogen(model, rng, hours, _GRID[family], price_factor)


def _hydrogen(model, rng, hours, grid, price_factor):
    """Euros per kg from sun, wind and a battery. With a grid there is a tank and a flat offtake."""
    sun, wind, price = _weather(rng, hours)
    size = model.variables(5, ub=np.array(_LARGEST))
    use, charge, discharge, stored = model.variables((4, hours))
    bought = model.variables(hours, ub=grid)
    for t in range(hours):
        supply = (size[:2], [-sun[t], -wind[t]]), (bought[t], -1), (discharge[t], -1)
        flows = (charge[t], -0.95), (discharge[t], 1 / 0.95)
        model.row((use[t], 1), (charge[t], 1), *supply, ub=0)
        model.row((use[t], 1), (size[2], -1), ub=0)
        model.row((stored[[t, t - 1]], [1, -1]), *flows, eq=0)
        model.row((stored[t], 1), (size[3], -1), ub=0)
    if grid:
        level, offtake = model.variables(hours), model.variables()
        for t in range(hours):
            model.row((level[[t, t - 1]], [1, -1]), (use[t], -_KG_PER_MWH), (offtake, 1), eq=0)
            model.row((level[t], 1), (size[4], -1), ub=0)
    weight = _YEAR / hours
    cost = model.vector((size, _YEARLY_COSTS), (bought, weight * price_factor * price))
    made = model.vector((use, _KG_PER_MWH * weight))
    return model.finish(c=cost, d=made, alpha=2.5e6, sense="min")


def in_pyomo(family, hours, seed):
    """The objective is `cost / output`. A hydrogen plant has a mutable `price_factor`."""
    m, rng = pyo.ConcreteModel(), np.random.default_rng(seed)
    m.hours = pyo.RangeSet(0, hours - 1)
    if family == "energy":
        _energy_in_pyomo(m, rng, hours)
    else:
        _hydrogen_in_pyomo(m, rng, hours, _GRID[family])
    m.levelised = pyo.Objective(expr=m.cost / m.output)
    return m


def _hydrogen_in_pyomo(m, rng, hours, grid):
    sun, wind, price = (series.tolist() for series in _weather(rng, hours))
    m.price_factor = pyo.Param(initialize=1.0, mutable=True)
    m.size = pyo.Var(range(5), bounds=lambda m, k: (0, _LARGEST[k]))
    m.use, m.charge, m.discharge, m.stored = (
        pyo.Var(m.hours, domain=pyo.NonNegativeReals) for _ in range(4)
    )
    m.bought = pyo.Var(m.hours, bounds=(0, grid))

    @m.Constraint(m.hours)
    def power(m, t):
        supply = sun[t] * m.size[0] + wind[t] * m.size[1] + m.bought[t] + m.discharge[t]
        return m.use[t] + m.charge[t] <= supply

    @m.Constraint(m.hours)
    def battery(m, t):
        return m.stored[t] == m.stored[(t - 1) % hours] + 0.95 * m.charge[t] - m.discharge[t] / 0.95

    m.use_limit = pyo.Constraint(m.hours, rule=lambda m, t: m.use[t] <= m.size[2])
    m.battery_limit = pyo.Constraint(m.hours, rule=lambda m, t: m.stored[t] <= m.size[3])
    if grid:
        m.level = pyo.Var(m.hours, domain=pyo.NonNegativeReals)
        m.offtake = pyo.Var(domain=pyo.NonNegativeReals)

        @m.Constraint(m.hours)
        def tank(m, t):
            return m.level[t] == m.level[(t - 1) % hours] + _KG_PER_MWH * m.use[t] - m.offtake

        m.tank_limit = pyo.Constraint(m.hours, rule=lambda m, t: m.level[t] <= m.size[4])
    weight = _YEAR / hours
    built = sum(cost * m.size[k] for k, cost in enumerate(_YEARLY_COSTS))
    bill = sum(m.price_factor * price[t] * m.bought[t] for t in m.hours)
    m.cost = pyo.Expression(expr=2.5e6 + built + weight * bill)
    m.output = pyo.Expression(expr=_KG_PER_MWH * weight * sum(m.use.values()))


def _energy_in_pyomo(m, rng, hours):
    sun, wind, load = (series.tolist() for series in energy_weather(rng, hours))
    least = np.round(0.85 * np.array(load), 1).tolist()
    costs = {"wind": 1.3e5, "sun": 5.5e4, "gas": 7e4, "inverter": 2e4, "store": 1.6e4}
    m.capacity = pyo.Var(list(costs), domain=pyo.NonNegativeReals)
    m.wind, m.sun, m.gas, m.discharge, m.charge, m.level = (
        pyo.Var(m.hours, domain=pyo.NonNegativeReals) for _ in range(6)
    )
    m.served = pyo.Var(m.hours, bounds=lambda m, t: (least[t], load[t]))
    m.rows = pyo.ConstraintList()
    for t in m.hours:
        m.rows.add(m.wind[t] <= wind[t] * m.capacity["wind"])
        m.rows.add(m.sun[t] <= sun[t] * m.capacity["sun"])
        m.rows.add(m.gas[t] <= m.capacity["gas"])
        m.rows.add(m.discharge[t] <= m.capacity["inverter"])
        m.rows.add(m.charge[t] <= m.capacity["inverter"])
        m.rows.add(m.level[t] <= m.capacity["store"])
        kept = 0.999 * m.level[(t - 1) % hours]
        m.rows.add(m.level[t] == kept + 0.95 * m.charge[t] - m.discharge[t] / 0.95)
        m.rows.add(m.wind[t] + m.sun[t] + m.gas[t] + m.discharge[t] - m.charge[t] == m.served[t])
    m.emissions = pyo.Constraint(expr=sum(m.gas.values()) <= 0.15 * sum(m.served.values()))
    weight = _YEAR / hours
    built = sum(cost * m.capacity[k] for k, cost in costs.items())
    m.cost = pyo.Expression(expr=5e7 + built + 85 * weight * sum(m.gas.values()))
    m.output = pyo.Expression(expr=weight * sum(m.served.values()))
