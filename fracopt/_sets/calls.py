"""Opens and calls a backend's oracle, whatever it may raise."""

from __future__ import annotations

from typing import Any

from fracopt._errors import BackendError, FracoptError
from fracopt._plugins.protocols import Answer, Backend, Oracle, Subproblem
from fracopt._problems.linear import Problem
from fracopt._sets.answer import RejectedAnswer


def open_oracle(backend: Backend, problem: Any) -> Oracle:
    try:
        return backend.open(problem)
    except FracoptError:
        raise
    except Exception as error:
        raise BackendError(
            f"The backend {backend.name!r} could not load the problem: {error!r}"
        ) from error


def raw_answer(oracle: Oracle, subproblem: Subproblem) -> Answer:
    try:
        answer = oracle.solve(subproblem)
    except (FracoptError, RejectedAnswer):
        raise
    except Exception as error:
        raise RejectedAnswer(f"it raised {error!r}") from error
    if not isinstance(answer, Answer):
        raise RejectedAnswer(f"it returned {answer!r}, which is not a fracopt.Answer")
    return answer


class WarmOracle:
    """Solves one LP after another, from the last basis if the backend's oracle has `update`.

    The LPs must keep their shape until `close`.
    """

    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._oracle: Any = None
        self._next_basis: Any = None

    @property
    def basis(self) -> Any:
        return getattr(self._oracle, "basis", None)

    @basis.setter
    def basis(self, basis: Any) -> None:
        self._next_basis = basis

    def solve(self, lp: Problem, asked: Subproblem) -> Answer:
        """The backend's own answer. Raises `RejectedAnswer` if it failed."""
        basis, self._next_basis = self._next_basis, None
        try:
            self._load(lp)
            if basis is not None:
                self._oracle.basis = basis
            return raw_answer(self._oracle, asked)
        except RejectedAnswer:
            self.close()
            raise

    def _load(self, lp: Problem) -> None:
        if not hasattr(self._oracle, "update"):
            self.close()
            self._oracle = open_oracle(self._backend, lp)
            return
        try:
            self._oracle.update(lp)
        except Exception as error:
            raise RejectedAnswer(f"it raised {error!r}") from error

    def close(self) -> None:
        oracle, self._oracle, self._next_basis = self._oracle, None, None
        if hasattr(oracle, "close"):
            oracle.close()
