"""The part of a result that the mathematics decides, and its sentence."""

from __future__ import annotations

import math
from typing import Any

import attrs

from fracopt._problems.arrays import Floats
from fracopt._result import Status


@attrs.frozen(eq=False)
class Solution:
    """The fields of `Result` of the same names."""

    status: Status
    bound: float
    value: float = math.nan
    x: Any = None
    numerator: Any = math.nan
    denominator: Any = math.nan
    ray: Floats | None = None
    duals: Floats | None = None

    def message(self, reason_to_stop: str) -> str:
        match self.status:
            case Status.OPTIMAL:
                return f"The optimal ratio is {self.value:.10g}."
            case Status.INFEASIBLE:
                return "No point meets the constraints with a denominator that counts."
            case Status.UNBOUNDED:
                where = "as the denominator nears zero" if self.ray is None else "along the ray"
                return f"The ratio goes to {self.value} {where}."
            case Status.NOT_ATTAINED:
                return f"The ratio tends to {self.value:.10g} along the ray; no point reaches it."
            case Status.LIMIT:
                best = (
                    "no point was found"
                    if self.x is None
                    else f"the best ratio is {self.value:.10g}"
                )
                return (
                    f"Stopped because {reason_to_stop}; {best} and the bound is {self.bound:.10g}."
                )
