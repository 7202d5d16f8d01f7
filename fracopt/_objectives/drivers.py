"""The library's own kinds of problem, as a plugin like any other."""

from __future__ import annotations

from typing import Any

from fracopt._objectives.functions.outer import capped_driver
from fracopt._objectives.functions.transformed import TransformedDriver
from fracopt._objectives.minimax.driver import MinimaxDriver
from fracopt._objectives.ratio.driver import RatioDriver
from fracopt._objectives.reductions import with_reductions
from fracopt._objectives.sums.driver import SumDriver
from fracopt._plugins.hooks import hookimpl
from fracopt._problems.base import RatioProblem
from fracopt._problems.conic import ConicProblem
from fracopt._problems.log_ratio import LogRatioProblem
from fracopt._problems.minimax import MinimaxProblem
from fracopt._problems.power import PowerControl
from fracopt._problems.sum import SumProblem
from fracopt._problems.wrapping import Capped, Transformed
from fracopt._run.context import SolveContext
from fracopt._run.solution import Driver
from fracopt._run.unread import Unread, UnreadDriver


def _conic_driver(context: SolveContext, problem: ConicProblem) -> Driver:
    """Imported here, as most solves have no cones."""
    from fracopt._objectives.convex.cutting import CuttingDriver
    from fracopt._objectives.convex.driver import ConvexDriver

    is_a_sum = isinstance(problem.inner, SumProblem | LogRatioProblem)
    return CuttingDriver(context, problem) if is_a_sum else ConvexDriver(context, problem)


def _power_driver(context: SolveContext, problem: PowerControl) -> Driver:
    from fracopt._objectives.rates.driver import PowerDriver

    return PowerDriver(context, problem)


@hookimpl
def fracopt_drivers() -> dict[type, Any]:
    return {
        RatioProblem: with_reductions(RatioDriver),
        MinimaxProblem: with_reductions(MinimaxDriver),
        SumProblem: with_reductions(SumDriver),
        LogRatioProblem: with_reductions(SumDriver),
        PowerControl: _power_driver,
        Unread: UnreadDriver,
        Transformed: TransformedDriver,
        Capped: capped_driver,
        ConicProblem: _conic_driver,
    }
