"""What must hold of an oracle's own answers, before the core has checked or mended them."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from fracopt._analysis.verify.exact import check_in_region
from fracopt._errors import VerificationError
from fracopt._plugins.choice import named
from fracopt._plugins.protocols import Answer, Outcome, WeightedSum, has_ranges, ranges_of
from fracopt._problems.linear import Problem, on_ranges
from fracopt._sets.linear.checks.duality import certificate
from fracopt._sets.linear.checks.linear import LinearValidator
from fracopt.testing._exact import images_of
from fracopt.testing._polyhedra import slices
from fracopt.testing._promises import BrokenPromise, expect, name_of, reproduced_by
from fracopt.testing._source import asking, building

_TOLERANCE = 1e-5  # on small whole-number data: ten times the loosest solver's

CORNERS = [WeightedSum(a, b) for a in (1.0, -1.0, 0.0) for b in (0.0, -2.0, 1.0)]


class RecordedOracle:
    """A backend's oracle, and the Python that repeats all that it was asked."""

    def __init__(self, problem: Problem, backend: Any) -> None:
        self.problem, self.oracle = problem, named("backend", backend).open(problem)
        self.lines: list[str] = []

    def solve(self, subproblem: WeightedSum) -> Answer:
        self.lines.append(asking(subproblem))
        answer = self.oracle.solve(subproblem)
        expect(isinstance(answer, Answer), f"It returned {answer!r}.", "`solve` returns an Answer")
        return answer  # type: ignore[no-any-return]

    def check(self, subproblem: WeightedSum) -> None:
        """Its answer is that of exact arithmetic."""
        if has_ranges(subproblem) and not getattr(self.oracle, "takes_ranges", False):
            subproblem = WeightedSum(subproblem.a, subproblem.b)
        problem = on_ranges(self.problem, *ranges_of(subproblem))
        _check_answer(problem, subproblem, self.solve(subproblem))


@contextlib.contextmanager
def opened(problem: Problem, backend: Any) -> Iterator[RecordedOracle]:
    """Any failure while it is open becomes a `Disagreement`."""
    lines: list[str] = []

    def source() -> str:
        opening = f"oracle = fracopt.backends()[{name_of(backend)!r}].open(problem)\n"
        return building(problem) + opening + "".join(lines)

    with reproduced_by(source):
        recorded = RecordedOracle(problem, backend)
        lines = recorded.lines
        try:
            yield recorded
        finally:
            getattr(recorded.oracle, "close", lambda: None)()


def check_oracle(problem: Problem, backend: Any, subproblems: Iterable[WeightedSum]) -> None:
    """One oracle answers all these subproblems in turn, each as exact arithmetic does."""
    with opened(problem, backend) as oracle:
        for subproblem in subproblems:
            oracle.check(subproblem)


def _exact_minimum(problem: Problem, a: float, b: float) -> float:
    minimum = math.inf
    for generators in slices(problem.region):
        for top, bottom, is_ray in map(images_of(problem), generators):
            value = Fraction(a) * top + Fraction(b) * bottom
            if is_ray and value < 0:
                return -math.inf
            if not is_ray:
                minimum = min(minimum, float(value))
    return minimum


def _check_answer(problem: Problem, subproblem: WeightedSum, answer: Answer) -> None:
    minimum = _exact_minimum(problem, subproblem.a, subproblem.b)
    costs, _ = problem.objective(subproblem)
    true = {math.inf: Outcome.INFEASIBLE, -math.inf: Outcome.UNBOUNDED}.get(minimum, Outcome.SOLVED)
    # Solvers may leave open which of the two it is.
    is_undecided = answer.outcome is Outcome.UNBOUNDED and answer.x is None and costs.any()
    if answer.outcome is Outcome.SOLVED:
        _check_feasible(problem, subproblem, [answer.x, *answer.others])
    expect(
        answer.outcome is true or (true is Outcome.INFEASIBLE and is_undecided),
        f"It answered {answer.outcome}, but the subproblem is {true}, with the minimum {minimum}.",
        "an answer's outcome is true",
    )
    if answer.outcome is Outcome.SOLVED:
        _check_minimiser(problem, subproblem, answer, minimum)
    elif true is Outcome.UNBOUNDED and answer.ray is not None:
        _check_ray(problem, costs, _vector("ray", answer.ray, len(costs)))
    if answer.duals is not None and not problem.region.is_integer and not has_ranges(subproblem):
        _check_duals(problem, subproblem, answer, minimum)


def slack_for(costs: Any) -> float:
    return _TOLERANCE * (1 + float(np.abs(costs).sum()))


def _check_minimiser(
    problem: Problem, subproblem: WeightedSum, answer: Answer, minimum: float
) -> None:
    costs, constant = problem.objective(subproblem)
    value, slack = float(costs @ answer.x) + constant, slack_for(costs)
    expect(
        value <= minimum + slack,
        f"Its point has the value {value}, not {minimum}.",
        "a solved answer's point is optimal, to the gap asked for",
    )
    expect(
        answer.bound is None or abs(answer.bound - minimum) <= slack,
        f"Its bound is {answer.bound}, not {minimum}.",
        "a solved answer's bound is the minimum, with the constants of N and D",
    )


def _check_feasible(problem: Problem, subproblem: WeightedSum, points: Iterable[Any]) -> None:
    region = problem.region
    rows = "a row or a range on N or D" if has_ranges(subproblem) else "a row"
    for point in points:
        x = _vector("point", point, len(problem.c))
        activity = region.A @ x
        excesses = {
            "a bound": np.r_[region.lower - x, x - region.upper],
            "integrality": region.integrality * np.abs(x - np.round(x)),
            rows: np.r_[region.row_lower - activity, activity - region.row_upper],
        }
        for what, excess in excesses.items():
            holds = (excess <= _TOLERANCE).all()
            expect(holds, f"Its point {x} breaks {what}.", "an answer's points are feasible")


def _check_ray(problem: Problem, costs: Any, ray: Any) -> None:
    promise = "a ray stays in the region, and the objective falls along it"
    expect(costs @ ray < 0, f"The objective does not fall along its ray {ray}.", promise)
    try:
        check_in_region(problem, ray, is_ray=True)
    except VerificationError as error:
        raise BrokenPromise(promise, str(error)) from None


def _check_duals(problem: Problem, subproblem: WeightedSum, answer: Answer, minimum: float) -> None:
    y = _vector("duals", answer.duals, len(problem.region.row_lower))

    def prove(duals: Any) -> bool:
        if answer.outcome is not Outcome.SOLVED:
            return bool(certificate(problem.region, 0 * problem.c, duals.copy())[0] > 0)
        proven, _ = LinearValidator(problem).certify(subproblem.a, subproblem.b, duals)
        return abs(proven - minimum) <= slack_for(problem.objective(subproblem)[0])

    if not prove(y):
        raise BrokenPromise(
            "duals prove the minimum"
            if answer.outcome is Outcome.SOLVED
            else "the Farkas duals of an infeasible answer prove that there is no point",
            f"Its duals {y} {'have their signs flipped' if prove(-y) else 'do not'}. "
            "A dual is positive on a row's lower side, and negative on its upper side.",
        )


def _vector(what: str, values: Any, size: int) -> Any:
    vector = np.array(values, dtype=float)
    holds = vector.shape == (size,) and np.isfinite(vector).all()
    expect(holds, f"It gave {values!r}.", f"an answer's {what} must be {size} finite numbers")
    return vector
