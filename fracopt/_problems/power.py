"""Radio links that disturb each other, and the objectives of their powers."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from fracopt._errors import ProblemError, one_of
from fracopt._problems import arrays
from fracopt._problems.arrays import Floats
from fracopt._problems.base import direction_of
from fracopt._problems.changes import changed_vector, refuse_others
from fracopt._problems.stored import restore, state_of
from fracopt._tolerances import FEASIBLE

OBJECTIVES = {
    "sum-rate": "sum rate",
    "efficiency": "energy efficiency",
    "sum-efficiency": "sum of efficiencies",
}
_POSITIVE = ("noise", "max_power")
_FOR_EACH_LINK = (*_POSITIVE, "weights", "min_rate", "inefficiency", "static_power")


@attrs.frozen(eq=False, repr=False, getstate_setstate=False)
class PowerControl:
    """What `models.power_control` makes, which describes the first fields.

    The rest are for a modelling layer's model. Its powers are at least `min_power`, and `budget`
    limits `budget_weights`·x. The rates' weighted sum loses `price`·x and gains `bonus`. The
    objective then gains `constant`, and is turned over if `sense` is "min".
    """

    gains: Floats
    noise: Floats
    max_power: Floats
    objective: str
    weights: Floats
    budget: float
    min_rate: Floats
    inefficiency: Floats
    static_power: Floats
    min_power: Any = 0.0
    budget_weights: Any = 1.0
    price: Any = 0.0
    bonus: float = 0.0
    constant: float = 0.0
    sense: str = "max"
    names: tuple[str, ...] | None = None

    __getstate__, __setstate__ = state_of, restore

    why_infeasible = "No powers within their limits give every link its least rate."

    def __repr__(self) -> str:
        return f"<PowerControl: {self.objective_name} of {len(self.noise)} links>"

    @property
    def objective_name(self) -> str:
        return OBJECTIVES[self.objective]

    def sinr_at(self, x: Any) -> Floats:
        """Each link's signal over its noise and interference."""
        own = self.gains.diagonal()
        sinr: Floats = own * x / ((self.gains - np.diag(own)) @ x + self.noise)
        return sinr

    def rates_at(self, x: Any) -> Floats:
        """In bits for each use of the channel."""
        rates: Floats = np.log1p(self.sinr_at(x)) / math.log(2)
        return rates

    def powers_at(self, x: Any) -> Floats:
        """What each link consumes."""
        consumed: Floats = self.inefficiency * x + self.static_power
        return consumed

    def _parts_at(self, x: Any) -> Any:
        """The objective's terms."""
        rates, costs = self.weights * self.rates_at(x), self.price * np.asarray(x)
        with np.errstate(divide="ignore", invalid="ignore"):
            if self.objective == "sum-efficiency":
                return np.r_[rates / self.powers_at(x), self.constant]
            power = self.powers_at(x).sum() if self.objective == "efficiency" else 1.0
            return np.r_[np.r_[rates, -costs, self.bonus] / power, self.constant]

    def value_at(self, x: Any) -> float:
        return -direction_of(self.sense) * float(self._parts_at(x).sum()) + 0.0

    def size_at(self, x: Any) -> float:
        return float(np.abs(self._parts_at(x)).sum())

    def flaw(self, x: Any) -> str | None:
        if np.shape(x) != self.noise.shape:
            return f"it does not have {len(self.noise)} powers"
        if not (is_within := (self.min_power <= x) & (x <= self.max_power)).all():
            return f"the power of link {is_within.argmin()} is outside its limits"
        if np.sum(self.budget_weights * x) > self.budget * (1 + FEASIBLE):
            return "its powers exceed the budget"
        if (is_slow := self.rates_at(x) < self.min_rate * (1 - FEASIBLE)).any():
            return f"link {is_slow.argmax()} is below its least rate"
        return None

    def variables_at(self, x: Any) -> dict[str, Any]:
        return dict(zip(self.names, x.tolist(), strict=True)) if self.names else {"power": x}

    def chosen(self, x: Any) -> list[Any]:
        """The links that send."""
        return [self.names[j] if self.names else j for j in np.flatnonzero(x).tolist()]

    def terms_at(self, x: Any) -> dict[str, Any]:
        columns: dict[str, Any] = {
            "link": range(len(x)),
            "power": x,
            "SINR": self.sinr_at(x),
            "rate": self.rates_at(x),
        }
        if self.objective != "sum-rate":
            columns["consumed"] = self.powers_at(x)
        return columns

    def replace(self, **changes: Any) -> PowerControl:
        """A new problem with these arguments of `power_control` changed.

        A number that each link has may also be given as a mapping from links to what changes.
        """
        refuse_others(self, changes, ("gains", "objective", "budget", *_FOR_EACH_LINK))
        links = [str(j) for j in range(len(self.noise))]
        for name, given in changes.items():
            if isinstance(given, Mapping) and name in _FOR_EACH_LINK:
                changes[name] = changed_vector(name, getattr(self, name), given, lambda: links)
        return checked(attrs.evolve(self, **changes))


def checked(given: PowerControl) -> PowerControl:
    """With each of the user's arguments as a read-only array, if it makes sense."""
    gains = _checked_gains(given.gains)
    own: dict[str, Any] = {"gains": gains}
    for name in _FOR_EACH_LINK:
        own[name] = values = arrays.spread(name, getattr(given, name), len(gains), "link").copy()
        arrays.require_finite(name, values)
        if (is_bad := values <= 0 if name in _POSITIVE else values < 0).any():
            what = "be positive" if name in _POSITIVE else "not be negative"
            raise ProblemError(
                f"{name} must {what}, but is {values[is_bad][0]:g} for link {is_bad.argmax()}."
            )
    for values in own.values():
        values.setflags(write=False)
    budget: Any = given.budget
    budget = math.inf if budget is None else arrays.number("budget", budget, infinite_too=True)
    if budget < 0:
        raise ProblemError(f"budget must not be negative, but is {budget:g}.")
    objective = one_of("objective", given.objective, list(OBJECTIVES))
    consumes = own["inefficiency"] + own["static_power"] > 0
    if (
        objective != "sum-rate"
        and not consumes.all()
        and not (objective == "efficiency" and own["static_power"].any())
    ):
        raise ProblemError(
            f"Link {consumes.argmin()} consumes no power, so its efficiency has no value. "
            "Give it an inefficiency or a static_power above 0."
        )
    return attrs.evolve(given, budget=budget, **own)


def _checked_gains(given: Any) -> Floats:
    if isinstance(given, np.ndarray) and np.iscomplexobj(given):
        raise ProblemError("gains are ratios of powers. For a complex channel h, give abs(h)**2.")
    gains = arrays.floats("gains", given)
    arrays.require_finite("gains", gains)
    if gains.ndim != 2 or gains.shape[0] != gains.shape[1] or not gains.size:
        raise ProblemError(
            f"gains must have a row and a column for each link, but has the shape {gains.shape}."
        )
    if (gains < 0).any():
        i, j = np.argwhere(gains < 0)[0]
        raise ProblemError(
            f"gains[{i}, {j}] is {gains[i, j]:g}, but a gain cannot be negative. "
            "For decibels, give 10**(gains / 10)."
        )
    if not gains.diagonal().all():
        i = gains.diagonal().argmin()
        raise ProblemError(
            f"gains[{i}, {i}] is 0, so link {i} cannot be heard. Each link's own gain is on the "
            "diagonal."
        )
    return gains
