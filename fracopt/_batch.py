"""Many problems at once, on any `concurrent.futures` executor."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor, Future, as_completed
from typing import Any, TypeVar

import attrs

from fracopt._display.progress import counter
from fracopt._errors import BatchError, ProblemError
from fracopt._result import Result
from fracopt._solve import solve

T = TypeVar("T")

_CHUNKS = 64  # enough to balance the workers and move a progress bar, few enough to be cheap


def solve_many(
    problems: Iterable[Any],
    *,
    executor: Executor | None = None,
    progress: bool = False,
    **options: Any,
) -> list[Result]:
    """Solve each problem with the options of `solve`, and return the results in order.

    Args:
        problems: Any that `solve` takes.
        executor: One from `concurrent.futures`, or a Dask `Client`. By default they are solved
            one by one in this process.
        progress: Show a bar on standard error.
        **options: Those of `solve`, for every problem.

    Returns:
        A list with a `Result` for each problem.

    Raises:
        BatchError: Some problem raised. The rest were still solved, and are in its `results`.

    Examples:
        >>> import fracopt
        >>> problems = [fracopt.Problem([1], [1], beta=1, bounds=(k, 9)) for k in (1, 3)]
        >>> [result.value for result in fracopt.solve_many(problems)]
        [0.5, 0.75]
    """
    if not isinstance(problems, Iterable):
        raise ProblemError(f"problems must be a list of problems, not {type(problems).__name__}.")
    problems = list(problems)
    outcomes = map_in_chunks(functools.partial(_solve_bare, options), problems, executor, progress)
    errors = {k: error for k, error in enumerate(outcomes) if isinstance(error, Exception)}
    results = [
        attrs.evolve(
            result, problem=None if getattr(problem, "holds_user_objects", False) else problem
        )
        if isinstance(result, Result)
        else None
        for problem, result in zip(problems, outcomes, strict=True)
    ]
    if errors:
        k, error = next(iter(errors.items()))
        raise BatchError(
            f"{len(errors)} of {len(problems)} problems failed, first problems[{k}]: "
            f"{type(error).__name__}: {error}",
            results,
            errors,
        ) from error
    return [result for result in results if result is not None]


def _solve_bare(options: dict[str, Any], problem: Any) -> Result:
    return attrs.evolve(solve(problem, **options), problem=None)  # the caller has it already


def map_in_chunks(
    work: Callable[[Any], T], items: Sequence[Any], executor: Executor | None, progress: bool
) -> list[T | Exception]:
    """For each item what the work returned, or the error that it or its worker ended with."""
    executor = None if executor is None else _as_executor(executor)
    outcomes: dict[int, T | Exception] = {}
    size = 1 if executor is None else math.ceil(len(items) / _CHUNKS) or 1
    waiting = [range(k, min(k + size, len(items))) for k in range(0, len(items), size)]
    with counter(len(items), shown=progress) as advance:
        while waiting:
            chunks, waiting = waiting, []
            for chunk, done in _completed(work, items, chunks, executor):
                if isinstance(done, Exception) and len(chunk) > 1:
                    # Perhaps one item could not be sent: find it by sending each alone.
                    waiting += [range(k, k + 1) for k in chunk]
                    continue
                outcomes.update(zip(chunk, done if isinstance(done, list) else [done], strict=True))
                advance(len(chunk))
    return [outcomes[k] for k in range(len(items))]


def _as_executor(given: Any) -> Any:
    if isinstance(given, type) or not hasattr(given, "submit"):
        raise ProblemError(f"executor must be a concurrent.futures.Executor, not {given!r}.")
    # A Dask client has `submit` too, but its futures are of its own kind.
    return given.get_executor() if hasattr(given, "get_executor") else given


def _completed(
    work: Callable[[Any], T], items: Sequence[Any], chunks: list[range], executor: Executor | None
) -> Iterable[tuple[range, list[T | Exception] | Exception]]:
    futures = {}
    try:
        for chunk in chunks:
            part = [items[k] for k in chunk]
            if executor is None:
                yield chunk, _each(work, part)
                continue
            try:
                # As a partial, the arguments are not searched and hashed by Dask.
                future = executor.submit(functools.partial(_each, work, part))
            except Exception as error:
                yield chunk, error
                continue
            if not isinstance(future, Future):
                raise ProblemError(
                    f"executor must be a concurrent.futures.Executor, but the `submit` of "
                    f"{type(executor).__name__} returned a {type(future).__name__}."
                )
            futures[future] = chunk
        for future in as_completed(futures):
            try:
                done = future.result()
            except Exception as error:
                yield futures[future], error
            else:
                yield futures[future], done
    finally:
        for future in futures:
            future.cancel()


def _each(work: Callable[[Any], T], items: list[Any]) -> list[T | Exception]:
    outcomes: list[T | Exception] = []
    for item in items:
        try:
            outcomes.append(work(item))
        except Exception as error:
            outcomes.append(error)
    return outcomes
