"""Power control to a proven optimum, against a bare search on boxes and against SCIP."""

import math
from collections.abc import Iterator
from statistics import geometric_mean, median

import attrs
import numpy as np
import pyscipopt

import fracopt
from benchmarks.harness import Options, agrees, print_table, require, timed
from benchmarks.power_boxes import SumOfEfficiencies, TotalEfficiency, search
from benchmarks.sum_families import links

LINKS = {
    "sum-rate": (8, 12, 16, 20, 24, 30),
    "efficiency": (8, 12, 16, 20, 24, 30),
    "sum-efficiency": (4, 6, 8, 10, 12, 14),
}
LAYOUTS = "alike", "field"
_SCIP_LINKS = 4, 6, 8
_INEFFICIENCY = 4.0
_CAP = 10  # seconds for one problem
_SCIP_GAP = 1e-6
_SCIP_SLACK = 1e-4  # its points hold their rows only to 1e-6, which moves a value by more


@attrs.frozen
class Draw:
    """Links in a field share a budget, except in a sum of efficiencies. The static power is 1 for
    each ratio of the objective."""

    objective: str
    layout: str
    n: int
    seed: int

    @property
    def budget(self) -> float | None:
        return self.n / 2 if self.layout == "field" and self.objective != "sum-efficiency" else None

    def gains(self) -> np.ndarray:
        return links(self.n, LAYOUTS.index(self.layout), self.n, self.seed).C.toarray()

    def solve(self, gains: np.ndarray) -> fracopt.Result:
        more = {}
        if self.objective != "sum-rate":
            static = 1 / self.n if self.objective == "efficiency" else 1.0
            more = {"inefficiency": _INEFFICIENCY, "static_power": static}
        problem = fracopt.models.power_control(
            gains, 1.0, 1.0, objective=self.objective, budget=self.budget, **more
        )
        return fracopt.solve(problem, time_limit=_CAP)

    def value_at(self, gains: np.ndarray, powers: np.ndarray) -> float:
        """In nats."""
        signal = np.diag(gains) * powers
        rates = np.log1p(signal / (1 + gains @ powers - signal))
        if self.objective == "sum-efficiency":
            return float((rates / (1 + _INEFFICIENCY * powers)).sum())
        drain = _INEFFICIENCY * powers.sum() if self.objective == "efficiency" else 0.0
        return float(rates.sum() / (1 + drain))

    def on_boxes(self, gains: np.ndarray) -> tuple[float, float]:
        """The value and the bound, in nats."""
        if self.objective == "sum-efficiency":
            return search(SumOfEfficiencies(gains, _INEFFICIENCY), _CAP)
        mu = 0.0 if self.objective == "sum-rate" else _INEFFICIENCY
        return search(TotalEfficiency(gains, mu, self.budget), _CAP)

    def for_scip(self, gains: np.ndarray) -> pyscipopt.Model:
        """In nats, with a bounded variable for each rate and for what it is the logarithm of."""
        model = pyscipopt.Model()
        model.hideOutput()
        model.setParams({"limits/gap": _SCIP_GAP, "limits/time": _CAP})
        x, rates = [model.addVar(f"power{i}", ub=1) for i in range(self.n)], []
        if self.budget is not None:
            model.addCons(pyscipopt.quicksum(x) <= self.budget)
        for i, row in enumerate(gains.tolist()):
            received, noise = (model.addVar(lb=1, ub=1 + sum(row) - less) for less in (0, row[i]))
            others = pyscipopt.quicksum(gain * x[j] for j, gain in enumerate(row) if j != i)
            model.addCons(noise == 1 + others)
            model.addCons(received == noise + row[i] * x[i])
            rates.append(model.addVar(ub=math.log1p(row[i])))
            model.addCons(rates[i] <= pyscipopt.log(received) - pyscipopt.log(noise))

        def efficiency(rates: list, powers: list) -> pyscipopt.Variable:
            ratio = model.addVar(ub=sum(rate.getUbOriginal() for rate in rates))
            power = model.addVar(lb=1, ub=1 + _INEFFICIENCY * len(powers))
            model.addCons(power == 1 + _INEFFICIENCY * pyscipopt.quicksum(powers))
            model.addCons(ratio * power <= pyscipopt.quicksum(rates))
            return ratio

        terms = rates
        if self.objective == "efficiency":
            terms = [efficiency(rates, x)]
        elif self.objective == "sum-efficiency":
            terms = [efficiency([rate], [power]) for rate, power in zip(rates, x, strict=True)]
        model.setObjective(pyscipopt.quicksum(terms), "maximize")
        return model


def _confirm(draw: Draw, result: fracopt.Result, value: float, bound: float, slack: float) -> None:
    """Neither value may beat the other's bound. The rival's are in nats, and ours in bits."""
    require(value / math.log(2) <= result.bound * (1 + slack), f"{draw}, our bound")
    require(result.value <= bound / math.log(2) * (1 + slack), f"{draw}, our value")


def against_boxes(draw: Draw) -> tuple[float, float, bool, bool]:
    """The speed-up, our seconds, and whether we and the rival closed the gap."""
    gains = draw.gains()
    ours, result = timed(draw.solve, gains)
    theirs, (value, bound) = timed(draw.on_boxes, gains)
    _confirm(draw, result, value, bound, 1e-6)
    return theirs / ours, ours, result.success, agrees(value, bound, 2e-7)


def against_scip(draw: Draw) -> tuple[float, bool]:
    """The speed-up, and whether SCIP reached the cap. Its model is built outside its clock."""
    gains = draw.gains()
    ours, result = timed(draw.solve, gains)
    model = draw.for_scip(gains)
    theirs, _ = timed(model.optimize, repeats=1)
    # A power of −1e-8 is within SCIP's tolerance, and cancels much of a strong link's interference.
    values = {variable.name: model.getVal(variable) for variable in model.getVars()}
    powers = np.clip([values[f"power{i}"] for i in range(draw.n)], 0, 1)
    _confirm(draw, result, draw.value_at(gains, powers), model.getDualbound(), _SCIP_SLACK)
    return min(theirs, _CAP) / ours, model.getStatus() == "timelimit"


def _growth(objective: str, layout: str, sizes: tuple[int, ...], seeds: range) -> Iterator[list]:
    """A row for each size, which ends at the second draw that stays open, as then do the sizes."""
    for n in sizes:
        runs, left_open = [], 0
        for seed in seeds:
            runs.append(against_boxes(Draw(objective, layout, n, seed)))
            left_open += not runs[-1][2]
            if left_open == 2:
                break
        gains, seconds, *closed = zip(*runs, strict=True)
        figures = *map(sum, closed), median(seconds), geometric_mean(gains)
        yield [objective, layout, n, len(runs), *figures]
        if left_open == 2:
            return


def _scip_row(objective: str, sizes: tuple[int, ...], seeds: range) -> list[object]:
    draws = [Draw(objective, kind, n, seed) for kind in LAYOUTS for n in sizes for seed in seeds]
    gains, capped = zip(*map(against_scip, draws), strict=True)
    return [objective, len(draws), geometric_mean(gains), min(gains), sum(capped)]


def run(options: Options) -> None:
    first, count = 100 * (options.seed or 0), 1 if options.quick else None
    seeds = range(first, first + (2 if options.quick else 10))
    against_boxes(Draw("sum-rate", "alike", 3, 0))  # the first solve imports modules
    if objectives := list(filter(options.wants, LINKS)):
        print_table(
            f"Power control against a bare search on boxes, with {_CAP} s for a problem",
            [
                "objective",
                "layout",
                "links",
                "draws",
                "closed",
                "by the rival",
                "median s",
                "speed-up",
            ],
            (
                row
                for objective in objectives
                for layout in LAYOUTS
                for row in _growth(objective, layout, LINKS[objective][:count], seeds)
            ),
        )
    if options.wants("scip"):
        print_table(
            f"Power control against SCIP, with {_CAP} s for a problem",
            ["objective", "problems", "speed-up", "least", "SCIP at the cap"],
            (_scip_row(objective, _SCIP_LINKS[:count], seeds[:2]) for objective in LINKS),
        )
