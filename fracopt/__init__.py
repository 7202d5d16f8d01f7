"""Fractional programming: minimise or maximise N(x)/D(x), by your choice of method and solver."""

import importlib
import sys
from typing import TYPE_CHECKING, Any

from fracopt import models
from fracopt._backend_kit.interruption import run_interruptibly
from fracopt._backend_kit.isolation import IsolatedOracle
from fracopt._backend_kit.options import SolverOptions
from fracopt._backend_kit.rows import OneSidedRows
from fracopt._backends import backends
from fracopt._errors import (
    BackendError,
    BatchError,
    DenominatorError,
    FracoptError,
    Interrupted,
    PluginError,
    ProblemError,
    UnsupportedError,
    VerificationError,
)
from fracopt._frontier.cohon import Segment, supported_points
from fracopt._minimax.search import MinimaxSearch
from fracopt._modelling.api import solve_model
from fracopt._modelling.builder import ModelBuilder, Translation
from fracopt._modelling.normal_form import NormalForm
from fracopt._objectives.sums.search import SumSearch
from fracopt._plugins.choice import strategies
from fracopt._plugins.hooks import hookimpl
from fracopt._plugins.protocols import (
    Answer,
    Backend,
    Oracle,
    Outcome,
    Parametric,
    Strategy,
    Subproblem,
    WeightedSum,
)
from fracopt._plugins.registry import missing_extra, register, unregister
from fracopt._presolve.floor import without_whole_zeros
from fracopt._presolve.normalise import normalise
from fracopt._problems.base import LinearModel, RatioProblem
from fracopt._problems.kind import ProblemKind
from fracopt._problems.linear import Problem
from fracopt._problems.log_ratio import LogRatioProblem
from fracopt._problems.minimax import MinimaxProblem
from fracopt._problems.oracle import OracleProblem
from fracopt._problems.region import RatioConstraint, Region
from fracopt._problems.sum import SumProblem
from fracopt._ratio.search import Reply, Search
from fracopt._result import Result
from fracopt._run.context import SolveContext
from fracopt._run.solution import Driver, Solution
from fracopt._run.trace import Status, Step
from fracopt._solve import solve
from fracopt._subproblem.answer import CheckedAnswer, Point
from fracopt._subproblem.oracle import CheckedOracle
from fracopt._subproblem.warm.relaxation import Relaxation, RelaxedAnswer

__version__ = "0.2.0"

# Stored pickles name the private modules in which a release defined its classes.
for _then, _now in {
    "_minimax.problem": "_problems.minimax",
    "_start": "_run.start",
    "_trace": "_run.trace",
}.items():
    sys.modules[f"fracopt.{_then}"] = sys.modules[f"fracopt.{_now}"]

_LATER = {
    "solve_many": "_batch",
    "Conflict": "_conflict.record",
    "conflict": "_conflict.api",
    "dea": "_dea.api",
    "Efficiency": "_dea.record",
    "read": "_files.api",
    "write": "_files.api",
    "frontier": "_frontier.api",
    "Frontier": "_frontier.record",
    "Proof": "_proof.record",
    "prove": "_proof.api",
    "Verification": "_verify",
    "verify": "_verify",
}

if TYPE_CHECKING:
    from fracopt._batch import solve_many
    from fracopt._conflict.api import conflict
    from fracopt._conflict.record import Conflict
    from fracopt._dea.api import dea
    from fracopt._dea.record import Efficiency
    from fracopt._files.api import read, write
    from fracopt._frontier.api import frontier
    from fracopt._frontier.record import Frontier
    from fracopt._proof.api import prove
    from fracopt._proof.record import Proof
    from fracopt._verify import Verification, verify
else:

    def __getattr__(name: str) -> Any:
        """What a first solve does not need is imported when it is first used."""
        if name not in _LATER:
            raise AttributeError(f"module 'fracopt' has no attribute {name!r}")
        globals()[name] = getattr(importlib.import_module(f"fracopt.{_LATER[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *_LATER})


__all__ = [
    "Answer",
    "Backend",
    "BackendError",
    "BatchError",
    "CheckedAnswer",
    "CheckedOracle",
    "Conflict",
    "DenominatorError",
    "Driver",
    "Efficiency",
    "FracoptError",
    "Frontier",
    "Interrupted",
    "IsolatedOracle",
    "LinearModel",
    "LogRatioProblem",
    "MinimaxProblem",
    "MinimaxSearch",
    "ModelBuilder",
    "NormalForm",
    "OneSidedRows",
    "Oracle",
    "OracleProblem",
    "Outcome",
    "Parametric",
    "PluginError",
    "Point",
    "Problem",
    "ProblemError",
    "ProblemKind",
    "Proof",
    "RatioConstraint",
    "RatioProblem",
    "Region",
    "Relaxation",
    "RelaxedAnswer",
    "Reply",
    "Result",
    "Search",
    "Segment",
    "Solution",
    "SolveContext",
    "SolverOptions",
    "Status",
    "Step",
    "Strategy",
    "Subproblem",
    "SumProblem",
    "SumSearch",
    "Translation",
    "UnsupportedError",
    "Verification",
    "VerificationError",
    "WeightedSum",
    "backends",
    "conflict",
    "dea",
    "frontier",
    "hookimpl",
    "missing_extra",
    "models",
    "normalise",
    "prove",
    "read",
    "register",
    "run_interruptibly",
    "solve",
    "solve_many",
    "solve_model",
    "strategies",
    "supported_points",
    "unregister",
    "verify",
    "without_whole_zeros",
    "write",
]
