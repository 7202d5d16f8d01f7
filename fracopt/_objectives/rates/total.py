"""The sum rate, and the sum rate over the total power. Their bounds on boxes are in closed form."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from fracopt._objectives.rates.links import SLACK, TINY, Boxes, Links, Multipliers

_FIXED_POINT_STEPS, _NEWTON_STEPS = 4, 2
_NARROW = 1e-9  # in the logarithm of the SINR; over less, the tangent stands for the chord


@attrs.frozen(eq=False)
class RatePerPower:
    """(Σ weights·rate − price·x + bonus) / (drain·x + static). The sum rate has no drain."""

    links: Links
    price: Any
    bonus: float
    drain: Any
    static: float

    def _power(self, x: Any) -> Any:
        return (self.drain.T @ x)[0] + self.static

    def value(self, x: Any) -> Any:
        links = self.links
        rates = np.log1p(links.own * x / links.disturbance(x))
        return ((links.weights.T @ rates - self.price.T @ x)[0] + self.bonus) / self._power(x)

    def gradient(self, x: Any) -> Any:
        links, noise = self.links, self.links.disturbance(x)
        gain = links.weights * links.own / (noise + links.own * x) - self._harm(x, noise)
        return (gain - self.price - self.value(x) * self.drain) / self._power(x)

    def scale_of_bounds(self, x: Any) -> float:
        """They are on the numerator less q times the power, whose slopes are this much steeper."""
        return float(self._power(x)[0])

    def _harm(self, x: Any, noise: Any) -> Any:
        """What a unit of each power takes from the others' rates. It rises with x, and falls with
        the noise."""
        links, signal = self.links, self.links.own * x
        return links.cross.T @ (links.weights * signal / (noise * (noise + signal)))

    def marginal_cost(self, boxes: Boxes, q: float) -> Any:
        """The most that a unit of each power costs in each box, in rates."""
        noise = self.links.disturbance(boxes.lower)
        return self._harm(boxes.upper, noise) + np.abs(self.price + q * self.drain)

    def improved(self, x: Any, steps: int) -> Any:
        """By Shen and Yu's quadratic transform, which knows the budget but no least rate."""
        links = self.links
        for _ in range(steps):
            noise, signal = links.disturbance(x), links.own * x
            spread = links.weights * signal / (noise * (noise + signal))
            cost = links.cross.T @ spread + links.own * spread + TINY
            cost += np.maximum(self.price + self.value(x) * self.drain, 0)
            wanted = links.weights * links.own * np.sqrt(x) / noise
            for _ in range(3 if links.has_a_budget else 0):  # Newton's steps for its multiplier
                x = np.minimum((wanted / cost) ** 2, links.upper)
                fall = (2 * links.shares**2 * x * (x < links.upper) / cost).sum(axis=0) + TINY
                cost = cost + links.shares * ((links.shares.T @ x - 1) / fall).clip(
                    0, cost.max(axis=0)
                )
            x = ((wanted / cost) ** 2).clip(links.lower, links.upper)
        return x

    def narrowed(self, boxes: Boxes, q: float, multipliers: Multipliers) -> tuple[Boxes, Any]:
        """The parts of the boxes that may hold an optimum above q, and a point in each."""
        for _ in range(2):
            boxes = self._by_first_order_conditions(boxes, q)
        return self._by_chords(boxes, q, multipliers)

    def _by_first_order_conditions(self, boxes: Boxes, q: float) -> Boxes:
        """First by the rate that each link needs for the box to beat q."""
        links, own, weights = self.links, self.links.own, self.links.weights
        lower, upper = links.within_the_rows(boxes.lower, boxes.upper)
        least, most = links.disturbance(lower), links.disturbance(np.maximum(upper, 0))
        rates = weights * np.log1p(own * np.maximum(upper, 0) / least)
        costs = self.price + q * self.drain
        spent = (np.maximum(costs, 0).T @ lower + np.minimum(costs, 0).T @ upper)[0]
        total, fixed = rates.sum(axis=0), self.bonus - q * self.static
        surplus = total + fixed - spent + SLACK * (total + abs(fixed) + abs(spent))
        bound = np.minimum(boxes.bound, q + surplus / self._power(lower))
        needed = np.expm1(np.minimum((rates - surplus) / (weights + TINY), 700)) * (1 - SLACK)
        lower = np.maximum(lower, needed * least / own)
        bearable = np.where(needed > 0, own * upper / np.maximum(needed, TINY), np.inf)
        most = np.minimum(most, bearable).clip(least)

        # At an optimum, x = weight/cost − noise/own, unless a bound or a row stops it there.
        dear = self._harm(upper, least) + self.price + self.drain * np.minimum(bound, 1 / TINY)
        cheap = self._harm(lower, most) + costs
        may_rise = np.ones(len(bound), dtype=bool)
        if links.has_least_rates:
            may_rise = ~links.rates_may_bind(lower, most).any(axis=0)
        if links.has_a_budget:
            gains = (
                weights * own / (least + own * lower) - cheap,
                weights * own / (most + own * upper) - dear,
            )
            high, low = self._range_of_the_multiplier(lower, upper, *gains)
            dear, cheap = dear + links.shares * high, cheap + links.shares * low * may_rise
        rest = weights * (1 - SLACK) / np.maximum(dear, TINY) - most / own * (1 + SLACK)
        lower = np.maximum(lower, np.minimum(rest, links.upper) * may_rise)
        rest = weights * (1 + SLACK) / np.maximum(cheap, TINY) - least / own * (1 - SLACK)
        rest = np.where(cheap < 0, np.inf, rest)
        upper = np.minimum(upper, np.maximum(rest, links.floor_within(most)))
        return Boxes(lower, upper, bound).taken((bound > q) & (lower <= upper).all(axis=0))

    def _range_of_the_multiplier(
        self, lower: Any, upper: Any, most_gain: Any, least_gain: Any
    ) -> tuple[Any, Any]:
        """Of the budget. It is the gain of some link, at most that of any link that could send
        less, and at least that of any that could send more."""
        links = self.links
        is_in_it, shares = links.shares > 0, links.shares + TINY
        most_gain, least_gain = most_gain / shares, least_gain / shares
        high = np.where(is_in_it, most_gain, 0).max(axis=0)
        high = np.minimum(
            high, np.where(is_in_it & (lower > links.lower), most_gain, np.inf).min(0)
        )
        low = np.where(is_in_it & (upper < links.upper), least_gain, 0).max(axis=0)
        return high.clip(0) * links.budget_may_bind(upper) * (1 + SLACK), low.clip(0) * (1 - SLACK)

    def _by_chords(self, boxes: Boxes, q: float, multipliers: Multipliers) -> tuple[Boxes, Any]:
        """A rate is convex in s = log SINR, and s is concave in y = log x.

        So with each rate under its chord the objective is concave in y, and any tangent bounds it.
        The rows join it with their multipliers. A link that may be off counts at its best rate.
        """
        links, (lower, upper, bound) = self.links, boxes
        is_on, most = lower > 0, links.disturbance(upper)
        high = links.own * upper / links.disturbance(lower)
        low = np.minimum(np.maximum(links.own * lower / most, links.least_sinr), high)
        top, width = np.log1p(high), np.log(np.where(is_on, high / (low + TINY), 1))
        chord = np.log1p((high - low) / (1 + low)) / np.maximum(width, _NARROW)
        slopes = links.weights * np.where(width > _NARROW, chord, low / (1 + low)) * is_on
        constant = links.weights * top
        if links.has_least_rates:
            pulls = multipliers.rates * (links.rates_may_bind(lower, most) & is_on)
            constant = constant + pulls * np.log(
                np.where(pulls, high / (links.least_sinr + TINY), 1)
            )
            slopes = slopes + pulls
        costs = self.price + q * self.drain
        x, multiplier = self._top_of_the_chords(boxes, slopes, costs, multipliers.budget)
        costs = costs + links.shares * multiplier
        # A negative cost is not concave in y, so it counts at the end that pays most.
        spent, costs = np.where(costs > 0, x, upper) * costs, np.maximum(costs, 0)
        noise, safe = links.disturbance(x), np.where(is_on, x, 1)
        below_the_top = np.log(np.where(is_on, links.own * x / (noise * high + TINY), 1))
        gradient = (slopes - x * (links.cross.T @ (slopes / noise) + costs)) * is_on
        end = np.where(is_on, np.where(gradient > 0, upper, lower), 1)
        terms = constant + slopes * below_the_top + gradient * np.log(end / safe) - spent
        fixed = self.bonus - q * self.static + multiplier
        size = (constant + slopes + np.abs(spent)).sum(axis=0) + abs(self.bonus) + np.abs(fixed)
        surplus = terms.sum(axis=0) + fixed + SLACK * size
        # Away from the end that its slope favours, each y uses up the surplus.
        reach = np.exp(np.minimum(surplus.clip(0) / (np.abs(gradient) + TINY), 200)) * (1 + SLACK)
        narrower = Boxes(
            np.where(gradient > 0, np.maximum(lower, upper / reach), lower),
            np.where(gradient < 0, np.minimum(upper, lower * reach), upper),
            np.minimum(bound, q + surplus / self._power(lower)),
        )
        return narrower, x

    def _top_of_the_chords(
        self, boxes: Boxes, slopes: Any, costs: Any, first_multiplier: float
    ) -> tuple[Any, Any]:
        """By a fixed point, with Newton's method for the budget's multiplier."""
        links, (lower, upper, _) = self.links, boxes
        x, multiplier = np.sqrt(lower * upper), np.zeros(lower.shape[1])
        if links.has_a_budget:
            multiplier = first_multiplier * links.budget_may_bind(upper)
        for _ in range(_FIXED_POINT_STEPS):
            own = links.cross.T @ (slopes / links.disturbance(x)) + np.maximum(costs, 0) + TINY
            for _ in range(_NEWTON_STEPS if links.has_a_budget else 0):
                total = own + links.shares * multiplier
                x = np.minimum(np.maximum(slopes / total, lower), upper)
                fall = (links.shares.T**2 @ (x / total * ((lower < x) & (x < upper))))[0]
                step = ((links.shares.T @ x)[0] - 1) / (fall + TINY)
                multiplier = np.where(fall > 0, np.maximum(multiplier + step, 0), multiplier)
            x = np.minimum(np.maximum(slopes / (own + links.shares * multiplier), lower), upper)
        return x, multiplier
