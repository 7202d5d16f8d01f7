"""An LP that a strategy has made to stand for the problem, such as Charnes and Cooper's."""

from __future__ import annotations

from fracopt._plugins.protocols import Answer, Oracle, Outcome, WeightedSum
from fracopt._problems.arrays import Floats
from fracopt._sets.answer import CheckedAnswer, RejectedAnswer
from fracopt._sets.linear.oracle import LinearOracle

LEAST_NUMERATOR = WeightedSum(1.0, 0.0)


class RewrittenOracle(LinearOracle):
    """Shows the backend's first answer before checking it.

    If that answer proves the optimum of the original problem, which the search checks anyway, a
    second check as an LP would only cost time: about a tenth of a small solve.
    """

    _first: Answer | None = None  # neither checked nor recorded yet

    def unchecked(self) -> tuple[Floats, Floats] | None:
        """The point and duals of one call, if it gave both. `solve` goes on from that call."""
        asked = WeightedSum(1.0, 0.0, time_limit=self.context.time_left())
        oracle, self._first = self._opened(), Answer(Outcome.FAILED)
        try:
            self._first = first = self._ask(oracle, asked)
            if first.outcome is Outcome.SOLVED and first.duals is not None:
                return self.validator.in_own_units(asked, first)
        except RejectedAnswer:
            pass
        except KeyboardInterrupt:
            self._first = Answer(Outcome.INTERRUPTED)
            raise
        return None

    def close(self) -> None:
        if (first := self._take_first()) is not None:
            self.context.record("rewrite", self.backend.name, first.outcome)
        super().close()

    def _take_first(self) -> Answer | None:
        first, self._first = self._first, None
        return first

    def _call(self, subproblem: WeightedSum, purpose: str, oracle: Oracle | None) -> CheckedAnswer:
        if (first := self._take_first()) is None:
            return super()._call(subproblem, purpose, oracle)
        return self._recorded(subproblem, purpose, lambda: first)
