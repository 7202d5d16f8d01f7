"""Solves one LP after another on a backend, from the last basis where it can keep one."""

from __future__ import annotations

from typing import Any

from fracopt._plugins.protocols import Answer, Backend, WeightedSum
from fracopt._problems.linear import Problem
from fracopt._subproblem.answer import RejectedAnswer
from fracopt._subproblem.calls import open_oracle, raw_answer


class WarmOracle:
    """The LPs must keep their shape until `close`. A backend without `update` is opened anew."""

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

    def solve(self, lp: Problem, asked: WeightedSum) -> Answer:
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
