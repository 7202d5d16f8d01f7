"""Chooses a driver, a backend and a strategy for a problem, by name or by asking the plugins."""

from __future__ import annotations

import dataclasses
import inspect
import warnings
from collections.abc import Callable, Iterable, Mapping
from types import MappingProxyType
from typing import Any

import attrs
import numpy as np

from fracopt._errors import ProblemError, UnsupportedError, class_name, did_you_mean, habit_hint
from fracopt._plugins.protocols import Backend, Strategy
from fracopt._plugins.registry import available, canonical, registry
from fracopt._problems.base import RatioProblem
from fracopt._problems.linear import Problem, linear_program
from fracopt._problems.region import Region
from fracopt._problems.wrapping import Wrapping

_PLURAL = {"backend": "backends", "strategy": "strategies"}
_DEFAULT_TYPES = {"backend": (Problem,), "strategy": (RatioProblem,)}
_PROBLEM_ARGUMENTS = inspect.signature(Problem).parameters.keys() - {"unknown"}


class Auto:
    """Stands for the strategy that gives the highest `priority` for the problem and backend."""

    name = "auto"

    def rejects(self, problem: Any) -> str | None:
        return None if takers("strategy", problem) else "no installed strategy takes it"

    def run(self, search: Any) -> None:
        best_strategy(search.problem, default_backend(search.problem)).run(search)


def takes_kind(kind: str, member: Any, problem_type: type) -> bool:
    types = getattr(member, "problem_types", _DEFAULT_TYPES[kind])
    return isinstance(member, Auto) or issubclass(problem_type, types)


def solver_of(backend: Backend) -> str:
    return str(getattr(backend, "solver", backend.name))


def is_general(backend: Backend) -> bool:
    return bool(getattr(backend, "general", False))


def objection(kind: str, member: Any, problem: Any) -> str | None:
    """Why a backend or strategy cannot take the problem, or None."""
    if not takes_kind(kind, member, type(problem)):
        return f"it does not solve this kind of problem ({type(problem).__name__})"
    reason = member.rejects(problem)
    return str(reason) if reason else None


def runs_unnamed(member: Any) -> bool:
    return not getattr(member, "only_when_named", False)


def takers(kind: str, problem: Any) -> list[Any]:
    """Those that may be chosen for the problem."""
    found = []
    for member in _candidates(kind, type(problem)):
        try:
            if not member.rejects(problem):
                found.append(member)
        except Exception as error:
            _pass_over(kind, member, error)
    return found


def _candidates(kind: str, problem_type: type) -> list[Any]:
    known = registry().candidates
    if (kind, problem_type) not in known:
        fit = []
        for member in filter(runs_unnamed, available(kind).values()):
            try:
                if takes_kind(kind, member, problem_type):
                    fit.append(member)
            except Exception as error:
                _pass_over(kind, member, error)
        known[kind, problem_type] = fit
    return known[kind, problem_type]


def _pass_over(kind: str, member: Any, error: Exception) -> None:
    """One plugin's error must not end the solves that do not use it."""
    message = f"The {kind} {member.name!r} was passed over, as it raised {error!r}."
    warnings.warn(message, RuntimeWarning, stacklevel=2)


def named(kind: str, choice: Any) -> Any:
    """The backend or strategy of that name. An object that already is one stands for itself."""
    entries = registry().entries  # first, so that plugins load before a solve's clock starts
    if not isinstance(choice, str):
        protocol = Backend if kind == "backend" else Strategy
        if isinstance(choice, protocol) and not isinstance(choice, type):
            return choice
        raise ProblemError(f"{kind} must be a name or a {protocol.__name__}, not {choice!r}.")
    if kind == "strategy" and choice == Auto.name:
        return Auto()
    entry = entries.get((kind, canonical(choice)))
    if entry is not None and entry.missing is None:
        return entry.member
    names = ([Auto.name] if kind == "strategy" else []) + list(available(kind))
    fault = f"is unavailable, as {entry.missing}" if entry else "is unknown"
    other, hint = "backend" if kind == "strategy" else "strategy", did_you_mean(choice, names)
    if (other, canonical(choice).lower()) in entries:
        hint = f" It is a {other}: pass {other}={choice.lower()!r}."
    raise UnsupportedError(
        f"The {kind} {choice!r} {fault}.{'' if entry else hint} "
        f"The available {_PLURAL[kind]} are {', '.join(names)}."
    )


def require_taken(kind: str, member: Any, problem: Any) -> None:
    reason = objection(kind, member, problem)
    if reason is not None:
        others = ", ".join(m.name for m in takers(kind, problem))
        remedy = f"These can: {others}." if others else f"No installed {kind} can."
        raise UnsupportedError(
            f"The {kind} {member.name!r} cannot take this problem: {reason.rstrip('.')}. {remedy}"
        )


def ranked(kind: str, problem: Any, *context: Any) -> list[Any]:
    """Those that take the problem, the highest priority first."""
    ranks: list[tuple[float, int, Any]] = []
    for member in takers(kind, problem):
        try:
            rank = float(member.priority(problem, *context)) if hasattr(member, "priority") else 0.0
            ranks.append((-rank, len(ranks), member))
        except Exception as error:
            _pass_over(kind, member, error)
    return [member for _, _, member in sorted(ranks)]


def strategies() -> Mapping[str, Strategy]:
    """The strategies that can be used, by name."""
    return MappingProxyType({Auto.name: Auto(), **available("strategy")})


def _highest(kind: str, problem: Any, *context: Any) -> Any:
    for member in ranked(kind, problem, *context):
        return member
    raise UnsupportedError(f"No installed {kind} takes this {type(problem).__name__}.")


def sample_problem(region: Region) -> Problem:
    """To choose a general backend by. Its two more rows rule out any that takes only one."""
    zeros = np.zeros(len(region.lower))
    return linear_program(zeros, region.with_rows([zeros, zeros], [0, 0], [0, 0]))


def default_backend(problem: Any) -> Backend:
    backend: Backend = _highest("backend", problem)
    return backend


def best_strategy(problem: Any, backend: Backend | None) -> Strategy:
    strategy: Strategy = _highest("strategy", problem, backend)
    return strategy


def configured(backend: Backend | None, problem: Any, options: Mapping[str, Any]) -> Backend:
    """The backend with the solver's own options. By default, the first that takes any."""
    candidates = ranked("backend", problem) if backend is None else [backend]
    for candidate in candidates:
        if hasattr(candidate, "with_options"):
            changed: Backend = candidate.with_options(options)
            return changed
    who = (
        f"The backend {backend.name!r}" if backend else f"The backend of a {type(problem).__name__}"
    )
    raise ProblemError(f"{who} has no options, so not {next(iter(options))!r}.")


def driver_for(problem: Any) -> Callable[[Any, Any], Any]:
    return registry().drivers[_kind_of(problem)].make


def states_its_objective(problem: Any) -> bool:
    """Whether it has a `value_at` that gives what its driver optimises.

    A plugin may subclass one of our problems for the data alone, and drive it to another objective.
    """
    owner = next((kind for kind in type(problem).__mro__ if "value_at" in vars(kind)), None)
    if owner is None or not owner.__module__.startswith("fracopt."):
        return hasattr(problem, "value_at")
    return issubclass(owner, _kind_of(problem)) or owner is Wrapping


def has_driver(problem: Any) -> bool:
    return isinstance(problem, tuple(registry().drivers))


def _kind_of(problem: Any) -> type:
    """The most specific kind with a driver that the problem belongs to."""
    kinds = [kind for kind in registry().drivers if isinstance(problem, kind)]
    if not kinds:
        raise ProblemError(
            f"problem must be a fracopt problem, not {class_name(problem)}. "
            "For a file, use fracopt.read; for another library's model, fracopt.solve_model."
        )
    return max(kinds, key=lambda kind: len(kind.__mro__))


def with_options(strategy: Any, options: Mapping[str, Any], general: Iterable[str]) -> Any:
    """A copy of the strategy with these options. `general` are the ones that all solves take."""
    if not options:
        return strategy
    own = options_of(strategy)
    for word in options:
        if word not in own:
            owners = [n for n, s in available("strategy").items() if word in options_of(s)]
            if not owners and word in _PROBLEM_ARGUMENTS:
                raise ProblemError(
                    f"{word!r} belongs to the problem, not to solve. "
                    f"Give it where the problem is made, as in Problem(..., {word}=...)."
                )
            if not owners and (habit := habit_hint(word, [*general, *_PROBLEM_ARGUMENTS])):
                raise ProblemError(f"solve has no argument {word!r}.{habit}")
            hint = (
                f" It is an option of {', '.join(owners)}."
                if owners
                else did_you_mean(word, [*own, *general])
            )
            raise ProblemError(f"The strategy {strategy.name!r} has no option {word!r}.{hint}")
    if attrs.has(type(strategy)):
        return attrs.evolve(strategy, **options)
    return dataclasses.replace(strategy, **options)


def options_of(strategy: Any) -> list[str]:
    if attrs.has(type(strategy)):
        names = [field.alias for field in attrs.fields(type(strategy)) if field.init]
    elif dataclasses.is_dataclass(strategy):
        names = [field.name for field in dataclasses.fields(strategy) if field.init]
    else:
        names = []
    return [name for name in names if name != "name"]
