"""`verify`: the result's own claims in exact arithmetic, then its status on another solver."""

from __future__ import annotations

import time
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import attrs

from fracopt._analysis.proof.record import Proof, shown
from fracopt._analysis.verify import convex
from fracopt._analysis.verify.by_proof import is_confirmed_by, quick_proof
from fracopt._analysis.verify.challenge import another_backend, solve_again, solver_behind
from fracopt._analysis.verify.claims import check_by_protocol, check_claims, check_fields
from fracopt._analysis.verify.comparison import compare
from fracopt._analysis.verify.models import problem_behind
from fracopt._analysis.verify.sums import Sum, independent_confirmation
from fracopt._errors import ProblemError, UnsupportedError
from fracopt._plugins.choice import has_driver, is_general, named, states_its_objective
from fracopt._plugins.protocols import Backend
from fracopt._problems.base import RatioProblem
from fracopt._problems.conic import ConicProblem
from fracopt._problems.linear import Problem
from fracopt._problems.minimax import MinimaxProblem
from fracopt._problems.oracle import OracleProblem
from fracopt._problems.ratios import Ratios
from fracopt._problems.stored import restore, state_of
from fracopt._result import Result
from fracopt._run.limits import Limits
from fracopt._run.trace import Status


def _short(value: Fraction | None) -> str:
    """Python refuses to print a whole number of over 4,300 digits."""
    return shown(value) if isinstance(value, Fraction) else repr(value)


@attrs.frozen(getstate_setstate=False)
class Verification:
    """What `verify` confirmed.

    Attributes:
        status: The result's.
        exact_value: The objective at the result's point, if it has one and the data is linear.
        excess: The most by which that point breaks a row, relatively.
        backend: The one that the challenge ran on, and `solves` its calls.
        independent: Whether the status was confirmed by something that shares no search and no
            solver with the result.
        proof: The exact answer with its certificate, or None where there is only a second opinion.
        checked: What was confirmed, in words.
        unchecked: What was not.
    """

    status: Status
    exact_value: Fraction | None = attrs.field(repr=_short)
    excess: float
    backend: str
    solves: int
    independent: bool = False
    proof: Proof | None = None
    checked: tuple[str, ...] = attrs.field(default=(), repr=False)
    unchecked: tuple[str, ...] = attrs.field(default=(), repr=False)

    __getstate__, __setstate__ = state_of, restore

    def __str__(self) -> str:
        lines = [f"Nothing was found wrong with this {self.status} result."]
        lines += [f"Checked: {each}." for each in self.checked]
        return "\n".join(lines + [f"Not checked: {each}." for each in self.unchecked])


def verify(
    problem: Any,
    result: Result,
    *,
    backend: str | Backend | None = None,
    time_limit: float | None = None,
    numerator: Any = None,
    denominator: Any = None,
) -> Verification:
    """Check a result's point, value, ray, bound and status, or raise `VerificationError`.

    The point, ray and value are recomputed from the problem's data, in exact fractions where that
    is linear. The status and bound are held to an exact proof if one comes quickly, and else to a
    second opinion. `duals` are not checked.

    Args:
        problem: What was solved: a problem of any kind, or a modelling layer's model.
        result: What `solve` or `solve_model` returned for it.
        backend: For the second opinion, which is then asked for even beside a proof. By default
            one with another solver behind it, if any is installed: the extra `scip` brings one.
        time_limit: The seconds that the challenge may take.
        numerator: For a model, what `solve_model` was given. Only a convex one needs it.
        denominator: Likewise.

    Returns:
        A `Verification`, which prints what was checked and what could not be.

    Raises:
        VerificationError: A claim is false, or could not be confirmed in time.

    Examples:
        >>> import fracopt
        >>> problem = fracopt.Problem([3, 1], [1, 4], alpha=1, beta=1, bounds=(0, 2))
        >>> fracopt.verify(problem, fracopt.solve(problem)).exact_value
        Fraction(1, 3)
    """
    if not isinstance(result, Result):
        advice = " A proof is checked by proof.check(problem)." if isinstance(result, Proof) else ""
        raise ProblemError(f"result must be a fracopt.Result, not {type(result).__name__}.{advice}")
    deadline = time.monotonic() + Limits.checked(time_limit=time_limit).time_limit

    def seconds_left() -> float:
        return max(deadline - time.monotonic(), 0.0)

    kind, assumed = problem, None
    if not has_driver(problem):
        try:
            problem, kind, assumed = problem_behind(problem, result, numerator, denominator)
        except UnsupportedError as error:
            raise ProblemError(
                f"verify needs one of fracopt's own problems, or a model. {error}"
            ) from None
    check_fields(problem, result)
    report = Verification(Status(result.status), None, 0.0, result.backend, 0)
    if result.x is not None:
        report = _with_the_point_checked(report, problem, kind, result)
    named_backend = None if backend is None else named("backend", backend)
    second = named_backend or (another_backend(problem, result) if _is_ours(problem) else None)
    if _is_ours(problem) and isinstance(problem, Problem):
        report = _with_a_proof(report, problem, result, second, seconds_left() / 2)
    if report.proof is None or named_backend is not None:
        report = _with_a_second_opinion(report, problem, result, second, seconds_left)
    if assumed is not None:
        report = _noted(report, {assumed: False})
    return report if result.duals is None else _noted(report, {"the duals": False})


def _is_ours(problem: Any) -> bool:
    return isinstance(problem, RatioProblem | Ratios) and states_its_objective(problem)


def _noted(report: Verification, claims: dict[str, bool], **fields: Any) -> Verification:
    """`claims` say of each whether it was checked."""
    checked = (*report.checked, *(claim for claim, holds in claims.items() if holds))
    unchecked = (*report.unchecked, *(claim for claim, holds in claims.items() if not holds))
    return attrs.evolve(report, checked=checked, unchecked=unchecked, **fields)


def _with_the_point_checked(
    report: Verification, problem: Any, kind: Any, result: Result
) -> Verification:
    if not _is_ours(problem):
        is_inherited = (
            kind is problem and hasattr(kind, "value_at") and not states_its_objective(kind)
        )
        return _noted(report, check_by_protocol(None if is_inherited else kind, result))
    exact_value, excess = check_claims(problem, result)
    claims = {
        "that the point is feasible": not isinstance(problem, OracleProblem),
        "the value at the point": True,
    }
    return _noted(report, claims, exact_value=exact_value, excess=excess)


def _with_a_proof(
    report: Verification, problem: Problem, result: Result, backend: Backend | None, seconds: float
) -> Verification:
    backend = backend if backend is not None and is_general(backend) else None
    proof, solves = quick_proof(problem, result, backend, seconds)
    if proof is None or not is_confirmed_by(proof, problem, result):
        return report
    name = backend.name if backend else report.backend
    claims = {"the status and the bound, by an exact proof": True}
    return _noted(report, claims, proof=proof, independent=True, backend=name, solves=solves)


def _with_a_second_opinion(
    report: Verification,
    problem: Any,
    result: Result,
    backend: Backend | None,
    seconds_left: Callable[[], float],
) -> Verification:
    is_ours, source = _is_ours(problem), None
    if is_ours and isinstance(problem, Sum):
        source = independent_confirmation(problem, result, seconds_left() / 2)
    is_one_ratio = is_ours and isinstance(problem, RatioProblem)
    is_conic = isinstance(problem, ConicProblem) and not isinstance(problem.inner, Sum)
    if is_conic and convex.is_confirmed_by_tangents(problem, result, seconds_left() / 2):
        source = convex.SOURCE
    second = solve_again(problem, result, backend, seconds_left(), is_one_ratio or is_conic)
    witness = f"The backend {second.backend!r}" if second.backend else "A second solve"
    compare(problem, result, second, witness)
    # For one ratio or the worst of several, the bound is that of the solver's own subproblems.
    rests_on_the_solver = is_one_ratio or (is_ours and isinstance(problem, MinimaxProblem))
    is_independent = bool(source) or (
        rests_on_the_solver and solver_behind(second) != solver_behind(result)
    )
    claims = {"the status and the bound, by solving again": True}
    if source is not None:
        claims[f"the bound, by {source}"] = True
    if not is_independent and report.proof is None:
        claims["the bound, by anything that shares no search and no solver with the result"] = False
    return _noted(
        report, claims, independent=is_independent, backend=second.backend, solves=second.solves
    )
