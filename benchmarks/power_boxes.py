"""A rival for power control: branch and bound on arrays of boxes, with no care for rounding.

Powers lie between 0 and 1, the noise is 1, and rates are in nats. A column of L and U is the
lower and the upper corner of one box, and each step works on about a thousand boxes at once.
`own` holds each link's own gain, and `cross` the other gains.
"""

import time

import numpy as np
from scipy.optimize import minimize

_TINY = 1e-100
_BATCH = 1024
_RTOL = 1e-7


def search(objective: "TotalEfficiency | SumOfEfficiencies", seconds: float) -> tuple[float, float]:
    """The best value, and a bound. They are within the tolerance if the time was enough."""
    deadline, n = time.perf_counter() + seconds, len(objective.own)
    stack = [(np.zeros((n, 1)), np.ones((n, 1)), np.array([np.inf]))]
    while stack:
        if time.perf_counter() > deadline:
            return objective.best, max(objective.best, *(part[2].max() for part in stack))
        parts = [stack.pop()]
        while stack and sum(len(part[2]) for part in parts) < _BATCH // 2:
            parts.append(stack.pop())
        boxes = (np.concatenate(arrays, axis=-1) for arrays in zip(*parts, strict=True))
        L, U, bound = objective.tightened(*boxes)
        L, U, bound = _kept(bound > objective.best * (1 + _RTOL), L, U, bound)
        if not len(bound):
            continue
        L, U, bound = *_halves(objective, L, U), np.r_[bound, bound]
        for part in np.array_split(bound.argsort(), 2 if len(bound) > _BATCH else 1):
            stack.append((L[:, part], U[:, part], bound[part]))
    return objective.best, objective.best * (1 + _RTOL)


def _kept(keep, L, U, bound):
    return L[:, keep], U[:, keep], bound[keep]


def _halves(objective, L, U):
    """Split where a width matters both to the link and to the others, at half of its own rate."""
    own, D, box = objective.own, objective.cross @ L + 1, np.arange(L.shape[1])
    harm = np.log1p(objective.highest_price(L, U, D) * (U - L))
    link = (np.log((D + own * U) / (D + own * L)) * harm).argmax(0)
    shift = D[link, box] / own[link, 0]
    lower, upper = L.copy(), U.copy()
    middle = np.sqrt((L[link, box] + shift) * (U[link, box] + shift)) - shift
    lower[link, box] = upper[link, box] = middle
    return np.hstack([L, lower]), np.hstack([upper, U])


class TotalEfficiency:
    """Σ rate / (mu·Σx + 1) with Σx ≤ budget. With mu = 0 it is the sum rate."""

    def __init__(self, gains: np.ndarray, mu: float, budget: float | None) -> None:
        self.own, self.cross = np.diag(gains)[:, None], gains - np.diag(np.diag(gains))
        self._gains, self._mu, self._has_budget = gains, mu, budget is not None
        self._budget = len(gains) + 1 if budget is None else budget
        self.best = 0.0

    def tightened(self, L, U, bound):
        q = self.best * (1 + _RTOL)
        L, U, bound = self._shrunk(*self._shrunk(L, U, bound, q), q)
        if not len(bound):
            return L, U, bound
        slack, X, L, U = self._by_chords(L, U, q)
        X = self._within_budget(X)
        if (values := self._values(X)).max() > self.best * (1 + 1e-9):
            self.best = max(values.max(), self._polished(X[:, values.argmax()]))
        return L, U, np.minimum(bound, q + slack / (self._mu * L.sum(0) + 1))

    def highest_price(self, L, U, D):
        """Roughly, the most that a watt of each link can cost the others."""
        harm = self.cross.T @ (self.own * U / (D * (D + self.own * U)))
        return harm + self._mu * self.best + np.where(U.sum(0) > self._budget, 1 / self._budget, 0)

    def _values(self, X):
        return np.log1p(self.own * X / (self.cross @ X + 1)).sum(0) / (self._mu * X.sum(0) + 1)

    def _within_budget(self, X):
        return X * np.minimum(1, self._budget / np.maximum(X.sum(0), _TINY))

    def _polished(self, x):
        gains, cross, mu, n = self._gains, self.cross, self._mu, len(x)

        def cost(x):
            value = self._values(x[:, None])[0]
            slope = cross.T @ (1 / (cross @ x + 1)) - gains.T @ (1 / (gains @ x + 1)) + mu * value
            return -value, slope / (mu * x.sum() + 1)

        row = {
            "type": "ineq",
            "fun": lambda x: self._budget - x.sum(),
            "jac": lambda x: -np.ones(n),
        }
        found = minimize(
            cost, x, jac=True, bounds=[(0, 1)] * n, constraints=row, options={"ftol": 1e-13}
        )
        return self._values(self._within_budget(found.x.clip(0, 1)[:, None]))[0]

    def _shrunk(self, L, U, bound, q):
        """By the rate that each link needs to beat q, and by the first-order conditions."""
        own, cross, mu, budget = self.own, self.cross, self._mu, self._budget
        U = np.minimum(U, L + budget - L.sum(0))
        least, most, power = cross @ L + 1, cross @ U + 1, mu * L.sum(0) + 1
        rates = np.log1p(own * np.maximum(U, 0) / least)
        bound = np.minimum(bound, rates.sum(0) / power)
        need = np.expm1(rates - (rates.sum(0) - q * power))
        L = np.maximum(L, need * least / own)
        bearable = np.where(need > 0, own * U / np.maximum(need, _TINY), np.inf)
        most = np.minimum(most, bearable).clip(least)
        # A watt of a link costs the others a price. At an optimum x = 1/price − D/own, clipped.
        dear = cross.T @ (own * U / (least * (least + own * U))) + mu * bound
        cheap = cross.T @ (own * L / (most * (most + own * L))) + mu * q
        if self._has_budget:  # add the range of its multiplier
            gain = own / (least + own * L) - cheap
            high = np.minimum(gain.max(0), np.where(L > 0, gain, np.inf).min(0)).clip(0)
            low = np.where(U < 1, own / (most + own * U) - dear, 0).max(0).clip(0)
            dear, cheap = dear + np.where(U.sum(0) >= budget, high, 0), cheap + low
        L = np.maximum(L, np.minimum(1 / (dear + _TINY) - most / own, 1))
        U = np.minimum(U, np.maximum(1 / (cheap + _TINY) - least / own, 0))
        return _kept((bound > q) & (L <= U).all(0) & (L.sum(0) <= budget), L, U, bound)

    def _by_chords(self, L, U, q):
        """Under a chord of log(1 + eˢ) in s = log SINR, the sum is concave in y = log x.

        Returns a bound on rates − q·power, its point, and the box that its slopes leave.
        """
        own, cross, mu, is_on = self.own, self.cross, self._mu, L > 0

        def log(values):
            return np.log(np.where(is_on, values, 1))

        low, high = own * L / (cross @ U + 1), own * U / (cross @ L + 1)
        width, top = log(high) - log(low), np.log1p(high)
        chord = (top - np.log1p(low)) / np.maximum(width, 1e-9)
        slope = np.where(is_on, np.where(width > 1e-9, chord, high / (1 + high)), 0)
        X, multiplier = self._top(L, U, slope, q)
        D, y, price = cross @ X + 1, log(X), mu * q + multiplier
        gradient = np.where(is_on, slope - X * (cross.T @ (slope / D) + price), 0)
        terms = top + slope * (np.log(own / D) + y - log(high)) - price * X
        rise = np.maximum(gradient * (log(L) - y), gradient * (log(U) - y))
        slack = (terms + rise).sum(0) - q + multiplier * self._budget
        reach = np.exp((slack.clip(0) / np.maximum(abs(gradient), 1e-12)).clip(max=200))
        lower = np.where(gradient > 0, np.maximum(L, U / reach), L)
        return slack, X, lower, np.where(gradient < 0, np.minimum(U, L * reach), U)

    def _top(self, L, U, slope, q):
        """Near the top of the concave sum, and the budget's multiplier there by Newton's method."""
        X, multiplier = np.sqrt(L * U), np.zeros(L.shape[1])
        for _ in range(4):
            price = self.cross.T @ (slope / (self.cross @ X + 1)) + self._mu * q + _TINY
            if self._has_budget:
                for _ in range(3):
                    X = (slope / (price + multiplier)).clip(L, U)
                    fall = np.where((X > L) & (X < U), X / (price + multiplier), 0).sum(0)
                    step = (X.sum(0) - self._budget) / np.maximum(fall, _TINY)
                    multiplier = np.where(fall > 0, multiplier + step, multiplier).clip(0)
            X = (slope / (price + multiplier)).clip(L, U)
        return X, multiplier


class SumOfEfficiencies:
    """Σ rate / (mu·x + 1), with no budget."""

    def __init__(self, gains: np.ndarray, mu: float) -> None:
        self.own, self.cross = np.diag(gains)[:, None], gains - np.diag(np.diag(gains))
        self._mu, self.best = mu, 0.0

    def tightened(self, L, U, bound):
        own, mu = self.own, self._mu
        least, most, cheap, dear = self._prices(L, U)
        L = np.maximum(L, self._best_power(dear, most, least)[0])
        U = np.minimum(U, self._best_power(cheap, least, most)[1])
        L, U, bound = _kept((L <= U).all(0), L, U, bound)
        if not len(bound):
            return L, U, bound
        least, most, cheap, dear = self._prices(L, U)
        low, high = (x.clip(L, U) for x in self._best_power(0 * L, least, least))
        bound = np.minimum(bound, (np.log1p(own * high / least) / (mu * low + 1)).sum(0))
        # The range of each slope over the box gives a bound from one point in it.
        steepest = self._own_slope(L, U, least, most) - cheap
        flattest = self._own_slope(U, L, most, least) - dear
        X = ((steepest * U - flattest * L) / np.maximum(steepest - flattest, _TINY)).clip(L, U)
        values = self._values(X)
        if values.max() > self.best * (1 + 1e-9):
            self.best = max(values.max(), self._polished(X[:, values.argmax()]))
        rise = np.maximum(steepest * (U - X), flattest * (L - X)).sum(0)
        return L, U, np.minimum(bound, values + rise)

    def highest_price(self, L, U, D):
        """Roughly, the most that a watt of each link can cost."""
        return self._harm(U, L, D) + self._mu

    def _efficiencies(self, X, D):
        return np.log1p(self.own * X / D) / (self._mu * X + 1)

    def _values(self, X):
        return self._efficiencies(X, self.cross @ X + 1).sum(0)

    def _polished(self, x):
        def cost(x):
            return -self._values(x[:, None])[0]

        return -minimize(cost, x, bounds=[(0, 1)] * len(x), options={"ftol": 1e-15}).fun

    def _own_slope(self, X, opposite, D, opposite_D):
        """One end of the range of the slope of each link's efficiency in its own power."""
        own, mu = self.own, self._mu
        loss = mu * np.log1p(own * X / opposite_D) / (mu * opposite + 1) ** 2
        return own / (D + own * X) / (mu * X + 1) - loss

    def _harm(self, X, opposite, D):
        """One end of the range of what a watt of each link costs the others."""
        return self.cross.T @ (self.own * X / (D * (D + self.own * X) * (self._mu * opposite + 1)))

    def _prices(self, L, U):
        least, most = self.cross @ L + 1, self.cross @ U + 1
        return least, most, self._harm(L, U, most), self._harm(U, L, least)

    def _best_power(self, price, near, far):
        """Brackets the x at which a link's own gain falls to `price`, for D between two values."""
        low, high = np.zeros(price.shape), np.ones(price.shape)
        for _ in range(24):
            X = ((np.sqrt(low) + np.sqrt(high)) / 2) ** 2  # as most such x are small
            gain = self.own / (near + self.own * X) - self._mu * self._efficiencies(X, far)
            rises = gain > price * (self._mu * X + 1)
            low, high = np.where(rises, X, low), np.where(rises, high, X)
        return low, high
