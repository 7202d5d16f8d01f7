"""When several results for one problem count as the same answer."""

import math
from collections.abc import Sequence

import fracopt
from fracopt._problems.base import direction_of
from fracopt._tolerances import BARELY_FEASIBLE


def agree(results: Sequence[fracopt.Result]) -> bool:
    """Whether all finished with one status, and none found a value that another's bound denies."""
    statuses = {result.status for result in results}
    if len(statuses) > 1 or fracopt.Status.LIMIT in statuses:
        return False
    sign = direction_of(results[0].sense)
    value, bound = min(sign * r.value for r in results), max(sign * r.bound for r in results)
    return not value < bound or math.isclose(value, bound, rel_tol=BARELY_FEASIBLE)
