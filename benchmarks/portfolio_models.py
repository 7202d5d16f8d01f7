"""Ratios as a portfolio manager types them in CVXPY, each beside the transformation done by hand.

A family takes the number of assets and a seed, and draws the data of a `Portfolio`.
"""

from collections.abc import Callable
from typing import Any

import attrs
import cvxpy as cp
import numpy as np

_FACTORS, _SECTORS, _HOLDINGS = 15, 10, 15
_CAP, _SECTOR_CAP, _TURNOVER = 0.1, 0.2, 0.3
_WINDOW, _MONTH = 756, 21  # trading days
# The form by hand has y = scale·w with this return, and the risk in percent, so both are near 1.
_UNIT_RETURN, _PERCENT = 1e-3, 100
_LARGEST_SCALE = 4


@attrs.frozen
class Portfolio:
    """`risk_by_hand` is the risk in percent, to the `power`. `held` limits the turnover."""

    mean: Any
    sectors: np.ndarray
    risk: Callable[[Any], Any]
    risk_by_hand: Callable[[Any], Any]
    power: int = 2
    held: Any = None
    most_holdings: int | None = None
    solver: str = cp.CLARABEL

    def typed(self) -> cp.Problem:
        w = cp.Variable(self.mean.size, nonneg=True)
        return cp.Problem(cp.Maximize(self.mean @ w / self.risk(w)), self._rows(w, 1, 1))

    def transformed(self) -> tuple[cp.Problem, cp.Variable]:
        """The least risk for a unit of return, and its y."""
        y, scale = cp.Variable(self.mean.size, nonneg=True), cp.Variable(nonneg=True)
        rows = [self.mean @ y / _UNIT_RETURN == 1, *self._rows(y, scale, _LARGEST_SCALE)]
        return cp.Problem(cp.Minimize(self.risk_by_hand(y)), rows), y

    def best_ratio(self, transformed: cp.Problem) -> float:
        return _UNIT_RETURN * _PERCENT / transformed.solve(solver=self.solver) ** (1 / self.power)

    def by_hand(self) -> float:
        return self.best_ratio(self.transformed()[0])

    def _rows(self, w: Any, scale: Any, largest_scale: float) -> list[Any]:
        rows = [cp.sum(w) == scale, w <= _CAP * scale, self.sectors @ w <= _SECTOR_CAP * scale]
        if self.held is not None:
            rows.append(cp.norm1(w - scale * self.held) <= _TURNOVER * scale)
        if self.most_holdings is not None:
            chosen = cp.Variable(w.size, boolean=True)
            rows += [w <= _CAP * largest_scale * chosen, cp.sum(chosen) <= self.most_holdings]
        return rows


def _market(n: int, seed: int, days: int = _WINDOW) -> tuple[np.ndarray, np.ndarray]:
    """Daily returns, and a row for each sector that marks its assets."""
    random = np.random.default_rng(seed)
    loadings = np.c_[random.normal(1, 0.3, n), random.normal(0, 0.4, (n, _FACTORS - 1))]
    factors = random.standard_t(5, (days, _FACTORS)) * np.r_[0.008, np.full(_FACTORS - 1, 0.003)]
    own = random.standard_t(5, (days, n)) * random.uniform(0.008, 0.02, n)
    returns = factors @ loadings.T + own
    returns += random.normal(3e-4, 2e-4, n) - (returns.mean(0) + returns.mean()) / 2
    return returns, np.eye(_SECTORS)[random.integers(0, _SECTORS, n)].T


def _covariance(returns: np.ndarray) -> np.ndarray:
    observed = np.cov(returns.T)
    return 0.8 * observed + 0.2 * np.diag(np.diag(observed))


def _factor_model(returns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The assets' exposures to the factors, and their own standard deviations."""
    covariance = _covariance(returns)
    values, vectors = np.linalg.eigh(covariance)
    exposures = (vectors[:, -_FACTORS:] * np.sqrt(values[-_FACTORS:])).T
    return exposures, np.sqrt(np.diag(covariance) - (exposures**2).sum(0))


def _by_factors(mean: Any, sectors: Any, exposures: Any, own: Any, **more: Any) -> Portfolio:
    def parts(w: Any) -> Any:
        return cp.hstack([exposures @ w, cp.multiply(own, w)])

    return Portfolio(
        mean,
        sectors,
        lambda w: cp.norm(parts(w)),
        lambda y: cp.sum_squares(_PERCENT * parts(y)),
        **more,
    )


def turnover(n: int, seed: int) -> Portfolio:
    """A Sharpe ratio with a dense covariance, sector limits, and a limit on trading."""
    returns, sectors = _market(n, seed)
    S = _covariance(returns)
    return Portfolio(
        returns.mean(0),
        sectors,
        lambda w: cp.sqrt(cp.quad_form(w, S)),
        lambda y: cp.quad_form(y, cp.psd_wrap(_PERCENT**2 * S)),
        held=np.full(n, 1 / n),
    )


def factor(n: int, seed: int) -> Portfolio:
    """The same with a factor model."""
    returns, sectors = _market(n, seed)
    return _by_factors(returns.mean(0), sectors, *_factor_model(returns), held=np.full(n, 1 / n))


def holdings(n: int, seed: int) -> Portfolio:
    """A factor model with a limit on the number of assets, in place of that on trading."""
    return attrs.evolve(factor(n, seed), held=None, most_holdings=_HOLDINGS, solver=cp.SCIP)


def cvar(n: int, seed: int) -> Portfolio:
    """The return over the mean loss in the worst 5% of 10·n scenarios."""
    returns, sectors = _market(n, seed, days=10 * n)

    def risk(w: Any) -> Any:
        return cp.cvar(-returns @ w, 0.95)

    return Portfolio(
        returns.mean(0), sectors, risk, lambda y: _PERCENT * risk(y), power=1, solver=cp.HIGHS
    )


def sample(n: int, seed: int) -> Portfolio:
    """A Sharpe ratio straight from the returns, with `cp.std`."""
    returns, sectors = _market(n, seed)
    return Portfolio(
        returns.mean(0),
        sectors,
        lambda w: cp.std(returns @ w),
        lambda y: cp.quad_form(y, cp.psd_wrap(_PERCENT**2 * np.cov(returns.T, bias=True))),
    )


FAMILIES = {family.__name__: family for family in (turnover, factor, holdings, cvar, sample)}


def solved_by_hand(family: str, n: int, seed: int) -> float:
    return FAMILIES[family](n, seed).by_hand()


class Backtest:
    """The `factor` model with Parameters, which are estimated anew each month."""

    def __init__(self, n: int, seed: int, months: int) -> None:
        returns, sectors = _market(n, seed, _WINDOW + months * _MONTH)
        self._estimates = []
        for first in range(0, months * _MONTH, _MONTH):
            window = returns[first : first + _WINDOW]
            # The whole market's swings are left out, so that some portfolio always gains.
            mean = window.mean(0) - window.mean() + returns.mean()
            self._estimates.append((mean, *_factor_model(window)))
        self._estimated = cp.Parameter(n), cp.Parameter((_FACTORS, n)), cp.Parameter(n)
        mean, exposures, own = self._estimated
        self.portfolio = _by_factors(mean, sectors, exposures, own, held=cp.Parameter(n))

    def move_to(self, month: int, held: np.ndarray) -> None:
        for parameter, value in zip(self._estimated, self._estimates[month], strict=True):
            parameter.value = value
        self.portfolio.held.value = held

    def by_hand(self) -> tuple[list[float], list[np.ndarray]]:
        """Each month's best ratio, and the weights that the month began with."""
        model, y = self.portfolio.transformed()
        ratios, weights = [], [np.full(y.size, 1 / y.size)]
        for month in range(len(self._estimates)):
            self.move_to(month, weights[-1])
            ratios.append(self.portfolio.best_ratio(model))
            weights.append(y.value / y.value.sum())
        return ratios, weights[:-1]
