"""Power control of radio links."""

from __future__ import annotations

from typing import Any

from fracopt._problems.power import PowerControl, checked


def power_control(
    gains: Any,
    noise: Any,
    max_power: Any,
    *,
    objective: str = "sum-rate",
    weights: Any = 1,
    budget: Any = None,
    min_rate: Any = 0,
    inefficiency: Any = 1,
    static_power: Any = 0,
) -> PowerControl:
    """The powers x that are best for links that disturb each other.

    Link i has rate[i] = log2(1 + SINR[i]), where SINR[i] is gains[i, i]·x[i] over noise[i] plus
    all the other gains[i, j]·x[j]. It consumes power[i] = inefficiency[i]·x[i] + static_power[i].
    Every number but `gains` and `budget` may be one for all links, or one for each.

    Args:
        gains: gains[i, j] is the share of sender j's power that receiver i gets. Not in decibels.
        noise: The power of the noise at each receiver.
        max_power: The most that each link may send.
        objective: "sum-rate" is Σ weights·rate, "efficiency" is Σ weights·rate / Σ power, and
            "sum-efficiency" is Σ weights·rate/power. Each is maximised.
        weights: Of the rates, such as bandwidths.
        budget: The most that all the links may send together.
        min_rate: The least rate of each link, without its weight.
        inefficiency: What a link consumes for each unit that it sends.
        static_power: What it consumes besides. With none, an efficiency is mostly best as a power
            tends to zero, and the status is then `not_attained`.

    Raises:
        ProblemError: A number has the wrong shape or sign, or is not finite.

    Examples:
        >>> import fracopt
        >>> links = fracopt.models.power_control([[15, 9], [9, 7]], noise=1, max_power=1)
        >>> result = fracopt.solve(links)
        >>> round(result.value, 6), result.x.round(6).tolist()
        (4.0, [1.0, 0.0])
    """
    limits = budget, min_rate, inefficiency, static_power
    return checked(PowerControl(gains, noise, max_power, objective, weights, *limits))
