"""`verify`: the result's own claims in exact arithmetic, then its status on another solver."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import attrs

from fracopt._errors import ProblemError
from fracopt._plugins.protocols import Backend
from fracopt._problems.base import RatioProblem
from fracopt._problems.ratios import Ratios
from fracopt._problems.stored import restore, state_of
from fracopt._result import Result
from fracopt._run.trace import Status
from fracopt._verify.challenge import solve_again, solver_behind
from fracopt._verify.claims import check_claims, check_fields
from fracopt._verify.comparison import compare


@attrs.frozen(getstate_setstate=False)
class Verification:
    """What `verify` confirmed.

    `exact_value` is the objective at the result's point, if it has one, and `excess` the most by
    which it breaks a row, relatively. `backend` confirmed the status in `solves` calls.
    `independent` says whether another solver than the result's own was behind it.
    """

    status: Status
    exact_value: Fraction | None
    excess: float
    backend: str
    solves: int
    independent: bool = False

    __getstate__, __setstate__ = state_of, restore


def verify(
    problem: Any,
    result: Result,
    *,
    backend: str | Backend | None = None,
    time_limit: float | None = None,
) -> Verification:
    """Check a result's point, value, ray, bound and status, or raise `VerificationError`.

    The point, ray and value are recomputed from the problem's data in exact fractions. The status
    and bound are then challenged by new subproblems. `duals` are not checked.

    Args:
        problem: What was solved.
        result: What `solve` returned for it.
        backend: For the challenge. By default one with another solver behind it, if any is
            installed: the extra `scip` brings one.
        time_limit: The seconds that the challenge may take.

    Returns:
        A `Verification`, with the exact ratio at the result's point.

    Raises:
        VerificationError: A claim is false, or could not be confirmed in time.

    Examples:
        >>> import fracopt
        >>> problem = fracopt.Problem([3, 1], [1, 4], alpha=1, beta=1, bounds=(0, 2))
        >>> fracopt.verify(problem, fracopt.solve(problem)).exact_value
        Fraction(1, 3)
    """
    if not isinstance(result, Result):
        raise ProblemError(f"result must be a fracopt.Result, not {type(result).__name__}.")
    if not isinstance(problem, RatioProblem | Ratios):
        raise ProblemError(
            f"verify needs one of fracopt's own problems, not {type(problem).__name__}."
        )
    check_fields(problem, result)
    exact_value, excess = (None, 0.0) if result.x is None else check_claims(problem, result)
    second = solve_again(problem, result, backend, time_limit)
    compare(problem, result, second)
    independent = solver_behind(second) != solver_behind(result)
    return Verification(
        Status(result.status), exact_value, excess, second.backend, second.solves, independent
    )
