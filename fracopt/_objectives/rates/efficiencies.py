"""The sum of the links' own efficiencies, bounded on a box by the range of its gradient."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from fracopt._objectives.rates.links import SLACK, TINY, Boxes, Links, Multipliers

_HALVINGS = 5  # of a box's side, to find where a link's gain meets its cost


@attrs.frozen(eq=False)
class SumOfEfficiencies:
    """Σ weights·rate / (drain·x + static), where each link has its own drain and static."""

    links: Links
    drain: Any
    static: Any

    def _power(self, x: Any) -> Any:
        return self.drain * x + self.static

    def value(self, x: Any) -> Any:
        rates = np.log1p(self.links.own * x / self.links.disturbance(x))
        return (self.links.weights * rates / self._power(x)).sum(axis=0)

    def gradient(self, x: Any) -> Any:
        noise = self.links.disturbance(x)
        return self._own_gain(x, noise, noise, 0.0) / self._power(x) ** 2 - self._harm(x, x, noise)

    def scale_of_bounds(self, x: Any) -> float:
        return 1.0

    def _own_gain(self, x: Any, first: Any, second: Any, slack: float) -> Any:
        """The slope of a link's own term, times its power squared. It falls as x rises.

        It is least with the most noise as `first` and the least as `second`, and the reverse.
        """
        own = self.links.own
        gain = own * self._power(x) / (first + own * x) * (1 + slack)
        return self.links.weights * (gain - self.drain * np.log1p(own * x / second))

    def _harm(self, sent: Any, consumed: Any, noise: Any) -> Any:
        """What a unit of each power takes from the others' terms."""
        links, signal = self.links, self.links.own * sent
        losses = links.weights * signal / (noise * (noise + signal) * self._power(consumed))
        return links.cross.T @ losses

    def marginal_cost(self, boxes: Boxes, q: float) -> Any:
        noise = self.links.disturbance(boxes.lower)
        harm = self._harm(boxes.upper, boxes.lower, noise) * self._power(boxes.lower)
        return harm + self.links.weights * self.drain / self._power(boxes.lower)

    def improved(self, x: Any, steps: int) -> Any:
        """Each link moves toward its best power, at the present price of its harm."""
        links = self.links
        for _ in range(steps // 4):
            noise = links.disturbance(x)
            harm = self._harm(x, x, noise)
            best = _crossing(
                self._gains(noise, noise, harm, 0.0), links.lower + 0 * x, links.upper, 12
            )
            x = (x + best[0]) / 2
        return x

    def _gains(self, first: Any, second: Any, harm: Any, slack: float) -> Callable[[Any], Any]:
        """Whether more power pays at x. If it does, it does at any lower x."""
        return lambda x: self._own_gain(x, first, second, slack) > harm * self._power(x) ** 2

    def narrowed(self, boxes: Boxes, q: float, multipliers: Multipliers) -> tuple[Boxes, Any]:
        """The parts of the boxes that may hold an optimum above q, and a point in each."""
        lower, upper = self.links.within_the_rows(boxes.lower, boxes.upper)
        boxes = Boxes(lower, upper, boxes.bound).taken((lower <= upper).all(axis=0))
        return self._by_slopes(self._by_first_order_conditions(boxes), q, multipliers)

    def _by_first_order_conditions(self, boxes: Boxes) -> Boxes:
        """A power rises while that surely pays, and falls while that does, unless it is stopped."""
        links, (lower, upper, bound) = self.links, boxes
        least, most = links.disturbance(lower), links.disturbance(upper)
        may_rise = ~links.budget_may_bind(upper) & ~links.rates_may_bind(lower, most).any(axis=0)
        surely = self._gains(most, least, self._harm(upper, lower, least) * (1 + SLACK), -SLACK)
        perhaps = self._gains(least, most, self._harm(lower, upper, most) * (1 - SLACK), SLACK)
        raised = np.where(surely(upper), links.upper, _crossing(surely, lower, upper)[0])
        lowered = np.where(perhaps(lower), _crossing(perhaps, lower, upper)[1], 0.0)
        lower = np.where(may_rise, np.maximum(lower, raised), lower)
        upper = np.minimum(upper, np.maximum(lowered, links.floor_within(most)))
        return Boxes(lower, upper, bound).taken((lower <= upper).all(axis=0))

    def _by_slopes(self, boxes: Boxes, q: float, multipliers: Multipliers) -> tuple[Boxes, Any]:
        """By each term at its own best, and by the value at one point plus the steepest rise."""
        links, (lower, upper, bound) = self.links, boxes
        least, most = links.disturbance(lower), links.disturbance(upper)
        rises = self._gains(least, least, 0.0, 0.0)
        low, high = _crossing(rises, lower, upper)
        alone = links.weights * np.log1p(links.own * high / least) / self._power(low)
        bound = np.minimum(bound, alone.sum(axis=0) * (1 + SLACK))

        near, far = self._power(lower) ** 2, self._power(upper) ** 2
        most_gain = self._own_gain(lower, least, most, SLACK)
        least_gain = self._own_gain(upper, most, least, -SLACK)
        pull, constant = self._pull_of_the_rows(boxes, most, multipliers)
        steepest = most_gain / np.where(most_gain > 0, near, far) + pull
        steepest -= self._harm(lower, upper, most) * (1 - SLACK)
        flattest = least_gain / np.where(least_gain > 0, far, near) + pull
        flattest -= self._harm(upper, lower, least) * (1 + SLACK)
        x = (steepest * upper - flattest * lower) / np.maximum(steepest - flattest, TINY)
        x = np.minimum(np.maximum(x, lower), upper)
        rises_by = np.maximum(steepest * (upper - x), flattest * (lower - x)).sum(axis=0)
        value, pulled = self.value(x), pull * x
        size = value + rises_by + np.abs(pulled).sum(axis=0)
        top = value + pulled.sum(axis=0) + constant + rises_by + SLACK * size
        # Where a slope keeps its sign, a move away from the better end uses up the surplus.
        surplus = np.maximum(top - q, 0)
        raised = np.where(flattest > 0, upper - surplus / np.maximum(flattest, TINY), 0)
        lowered = np.where(steepest < 0, lower + surplus / np.maximum(-steepest, TINY), np.inf)
        lower = np.maximum(lower, raised - SLACK * upper)
        return Boxes(lower, np.minimum(upper, lowered * (1 + SLACK)), np.minimum(bound, top)), x

    def _pull_of_the_rows(
        self, boxes: Boxes, most: Any, multipliers: Multipliers
    ) -> tuple[Any, Any]:
        """pull·x + constant is not negative at a feasible point, so it may be added."""
        links = self.links
        budget = multipliers.budget * links.budget_may_bind(boxes.upper)
        pull, constant = -links.shares * budget, budget
        if links.has_least_rates:
            rates = multipliers.rates * links.rates_may_bind(boxes.lower, most) / most
            pull = pull + rates * links.own / (links.least_sinr + TINY) - links.cross.T @ rates
            constant = constant - rates.sum(axis=0)
        return pull, constant


def _crossing(
    is_below: Callable[[Any], Any], low: Any, high: Any, halvings: int = _HALVINGS
) -> tuple[Any, Any]:
    """Brackets the x at which the test turns false. It halves roots, as most such x are small."""
    for _ in range(halvings):
        middle = np.minimum(np.maximum(((np.sqrt(low) + np.sqrt(high)) / 2) ** 2, low), high)
        is_true = is_below(middle)
        low, high = np.where(is_true, middle, low), np.where(is_true, high, middle)
    return low, high
