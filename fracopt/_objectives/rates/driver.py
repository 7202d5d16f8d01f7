"""Takes power control from the user's data to a solution."""

from __future__ import annotations

import math
from typing import Any

import attrs
import numpy as np

from fracopt._errors import UnsupportedError
from fracopt._objectives.rates.efficiencies import SumOfEfficiencies
from fracopt._objectives.rates.incumbent import Objective
from fracopt._objectives.rates.links import Links
from fracopt._objectives.rates.search import BoxSearch
from fracopt._objectives.rates.total import RatePerPower
from fracopt._problems.base import direction_of
from fracopt._problems.log_ratio import LogRatioProblem
from fracopt._problems.power import PowerControl
from fracopt._run.context import SolveContext
from fracopt._run.solution import Solution, at_another_point
from fracopt._run.trace import Status, is_closed
from fracopt._tolerances import ROUNDING, TIE

_LONGEST_TRACE = 2000  # steps
_WHISPER = 1e-30  # a signal, in units of the noise, at which an efficiency is at its limit


class PowerDriver:
    def __init__(self, context: SolveContext, problem: PowerControl) -> None:
        if context.user_strategy is not None or context.user_backend is not None:
            raise UnsupportedError(
                "Power control has a method of its own, which needs no solver. "
                "Leave strategy and backend out."
            )
        context.name_strategy("boxes")
        context.thin_trace(_LONGEST_TRACE)
        self._context, self._problem = context, problem
        self._sign = -direction_of(problem.sense)
        self._links = Links.of(problem)
        self._search: BoxSearch | None = None
        self._is_empty = self._is_only_approached = False

    def run(self) -> None:
        least = self._links.least_powers()
        if least is not None and self._problem.objective != "sum-rate":
            least = self._off_the_zeros_of_power(least)
        if least is None:
            self._is_empty = True
            return
        with np.errstate(all="ignore"):  # an empty box has crossed sides until it is dropped
            constant, resolution = self._problem.constant, self._resolution()
            search = BoxSearch(self._context, self._objective(), least, constant, resolution)
            if (x := self._context.start_point(len(self._links))) is not None:
                search.incumbent.offer(x[:, None] / self._links.units)
            self._search = search
            search.run()
        if self.solution().status is Status.LIMIT:
            self._context.stop("floating point cannot settle the remaining gap")

    def _off_the_zeros_of_power(self, least: Any) -> Any:
        """Without static power, the best efficiency is the limit as a link's power tends to zero.

        A rate grows less than in proportion, and every power harms the others. So the links that
        would send nothing are held at a whisper. None if one of them may not send at all.
        """
        problem, links = self._problem, self._links
        is_silent = problem.powers_at((least * links.units)[:, 0])[:, None] == 0
        upper = links.upper
        if problem.objective == "efficiency":
            if not is_silent.all():
                return least
            slopes = (links.weights * links.own - self._column(problem.price)) / self._column(
                problem.inefficiency
            )
            is_silent = np.arange(len(links))[:, None] == np.where(upper, slopes, -np.inf).argmax()
            upper = 0 * upper
        if not links.upper[is_silent].all():
            return None
        whisper = _WHISPER / np.maximum(links.own + links.cross.sum(axis=0)[:, None], 1)
        lower, upper = (np.where(is_silent, whisper, side) for side in (links.lower, upper))
        self._links = attrs.evolve(links, lower=lower, upper=upper)
        self._is_only_approached = bool(links.weights[is_silent].any())
        return np.maximum(least, lower)

    def _resolution(self) -> float:
        """Rates alone never cancel. Beside a cost or a constant they may, as when all is off."""
        problem, links = self._problem, self._links
        if not (np.any(problem.price) or problem.bonus or problem.constant):
            return 0.0
        full = (links.upper * links.units)[:, 0]
        return ROUNDING * problem.size_at(full)

    def _column(self, each_watt: Any) -> Any:
        return np.reshape(each_watt, (-1, 1)) * self._links.units

    def _objective(self) -> Objective:
        problem, links = self._problem, self._links
        price, drain = self._column(problem.price), self._column(problem.inefficiency)
        if problem.objective == "sum-efficiency":
            return SumOfEfficiencies(links, drain, problem.static_power[:, None])
        if problem.objective == "efficiency":
            return RatePerPower(links, price, problem.bonus, drain, problem.static_power.sum())
        return RatePerPower(links, price, problem.bonus, 0 * drain, 1.0)

    def bounds(self) -> tuple[float, float]:
        if self._search is None:
            return math.nan, self._sign * (-math.inf if self._is_empty else math.inf)
        value, bound = self._search.incumbent.best.value, self._search.bound
        constant = self._problem.constant
        return self._sign * (value + constant) + 0.0, self._sign * (bound + constant) + 0.0

    def solution(self) -> Solution:
        problem, (value, bound) = self._problem, self.bounds()
        if self._search is None:
            return Solution(Status.INFEASIBLE if self._is_empty else Status.LIMIT, bound)
        x = (self._search.incumbent.best.x * self._links.units)[:, 0]
        x = np.clip(x, problem.min_power, problem.max_power)
        if value == 0 and abs(bound) <= 2 * self._search.resolution:
            bound = 0.0
        status, rtol = Status.LIMIT, max(self._context.rtol, TIE)
        if is_closed(-self._sign * value, -self._sign * bound, rtol):
            status = Status.NOT_ATTAINED if self._is_only_approached else Status.OPTIMAL
        return Solution(status, bound, problem.value_at(x), x)


class SumRateDriver(PowerDriver):
    """For a `LogRatioProblem` that is the same as `links`."""

    def __init__(self, context: SolveContext, given: LogRatioProblem, links: PowerControl) -> None:
        super().__init__(context, links)
        self._given = given

    def solution(self) -> Solution:
        found = super().solution()
        if found.x is None:
            return found
        return attrs.evolve(at_another_point(found, self._given, found.x), value=found.value)
