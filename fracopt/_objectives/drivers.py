"""The library's own kinds of problem, as a plugin like any other."""

from __future__ import annotations

import contextlib
from typing import Any

from fracopt._objectives.functions.outer import capped_driver
from fracopt._objectives.functions.transformed import TransformedDriver
from fracopt._objectives.minimax.driver import MinimaxDriver
from fracopt._objectives.rates.driver import PowerDriver, SumRateDriver
from fracopt._objectives.rates.recognition import OtherShape, as_power_control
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


def _logarithms_driver(context: SolveContext, problem: LogRatioProblem) -> Driver:
    """A sum rate takes the search on boxes, unless the user asks for a method or a solver.

    Without interference it is concave, and the general search needs no split.
    """
    is_free = not (context.user_strategy or context.user_backend or context.backend_options)
    if is_free and problem.D.nnz and problem.region.domain is None:
        with contextlib.suppress(OtherShape):
            return SumRateDriver(context, problem, as_power_control(problem))
    return with_reductions(SumDriver)(context, problem)


@hookimpl
def fracopt_drivers() -> dict[type, Any]:
    return {
        RatioProblem: with_reductions(RatioDriver),
        MinimaxProblem: with_reductions(MinimaxDriver),
        SumProblem: with_reductions(SumDriver),
        LogRatioProblem: _logarithms_driver,
        PowerControl: PowerDriver,
        Unread: UnreadDriver,
        Transformed: TransformedDriver,
        Capped: capped_driver,
        ConicProblem: _conic_driver,
    }
