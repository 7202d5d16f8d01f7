"""`prove`."""

from __future__ import annotations

import contextlib
import math
from typing import Any

import numpy as np

from fracopt._analysis.proof.prover import Prover
from fracopt._analysis.proof.record import Proof
from fracopt._display.progress import watch
from fracopt._errors import (
    BackendError,
    DenominatorError,
    Interrupted,
    ProblemError,
    UnsupportedError,
    VerificationError,
    class_name,
)
from fracopt._plugins.choice import named
from fracopt._plugins.protocols import Backend
from fracopt._problems.linear import Problem
from fracopt._result import Result
from fracopt._run.context import SolveContext
from fracopt._run.limits import Limits, Stop
from fracopt._solve import solve


def prove(
    problem: Problem,
    result: Result | None = None,
    *,
    backend: str | Backend | None = None,
    time_limit: float | None = None,
    progress: bool = False,
) -> Proof:
    """Find the exact optimum of a ratio, and a certificate that `Proof.check` checks.

    Each number is read as the shortest decimal that gives it, so 0.1 is one tenth. No tolerance is
    used: a solver only suggests where to look.

    Args:
        problem: A `Problem`. It may have integers and ratio constraints.
        result: What `solve` returned for it, which saves solving it again. If that is wrong, the
            proof is still of the right answer.
        backend: The solver that makes the suggestions: a name from `backends()`, or such an object.
        time_limit: Give up after this many seconds.
        progress: Show the run on standard error.

    Returns:
        A `Proof`, which has passed its check.

    Raises:
        VerificationError: No proof was found in time.
        DenominatorError: A denominator takes both signs.
        UnsupportedError: It is another kind of problem.
        Interrupted: On Ctrl-C.

    Examples:
        >>> import fracopt
        >>> problem = fracopt.Problem([0.3, 0.1], [1, 4], alpha=0.1, beta=1, bounds=(0, 2))
        >>> proof = fracopt.prove(problem)
        >>> proof.value, proof.x
        (Fraction(1, 30), (Fraction(0, 1), Fraction(2, 1)))
        >>> fracopt.Proof.from_json(proof.to_json()).check(problem)
    """
    if not isinstance(problem, Problem):
        raise UnsupportedError(
            "prove takes a fracopt.Problem, with one linear ratio, "
            f"and not a {class_name(problem)}. "
            "For the result of a linear model, call prove(result.problem, result). "
            "verify gives a second opinion on the other kinds."
        )
    if not isinstance(result, Result | None):
        raise ProblemError(f"result must be a fracopt.Result, not {type(result).__name__}.")
    chosen = None if backend is None else named("backend", backend)
    limits = Limits.checked(time_limit=time_limit)
    try:
        with SolveContext(limits, chosen, watch=watch() if progress else None) as context:
            return prove_in(context, problem, result or _first_answer(context, problem))
    except Stop as stop:
        raise VerificationError(f"No proof was found, as {stop}.") from None
    except KeyboardInterrupt:
        raise Interrupted("No proof was found, as it was interrupted.") from None


def prove_in(context: SolveContext, problem: Problem, result: Result | None) -> Proof:
    """Raises `Stop` at a limit."""
    context.choose_general_backend(problem.region)
    context.thin_trace(2)
    context.time_left()
    proof = Prover(context, problem).prove(result)
    proof.check(problem)
    domain = problem.region.domain
    if domain is not None and proof.x and domain.zeros_at(np.array(proof.x, dtype=float)).any():
        raise VerificationError(
            "No proof was found, as the model has no value at the optimum of its rows. "
            "Keep its denominators from zero by rows."
        )
    return proof


def _first_answer(context: SolveContext, problem: Problem) -> Result | None:
    """Half of the time is kept for the proof. What floating point cannot settle, that may."""
    seconds: Any = context.time_left() / 2
    with contextlib.suppress(BackendError, DenominatorError):
        limit = seconds if seconds < math.inf else None
        return solve(problem, backend=context.user_backend, time_limit=limit)
    return None
