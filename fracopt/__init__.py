"""Fractional programming: minimise or maximise N(x)/D(x), by your choice of method and solver."""

import importlib
from typing import TYPE_CHECKING, Any

from fracopt import _moved, models, rounding
from fracopt._analysis.frontier.cohon import Segment, supported_points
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
from fracopt._modelling.api import solve_model
from fracopt._modelling.builder import ModelBuilder, Translation
from fracopt._modelling.normal_form import NormalForm
from fracopt._objectives.minimax.search import MinimaxSearch
from fracopt._objectives.search import Reply, Search
from fracopt._objectives.sums.search import SumSearch
from fracopt._plugins.choice import strategies
from fracopt._plugins.hooks import hookimpl
from fracopt._plugins.kit.interruption import run_interruptibly
from fracopt._plugins.kit.isolation import IsolatedOracle
from fracopt._plugins.kit.options import SolverOptions
from fracopt._plugins.kit.rows import OneSidedRows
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
from fracopt._problems.affine import Affine
from fracopt._problems.atoms import Atoms
from fracopt._problems.base import LinearModel, RatioProblem
from fracopt._problems.cones import ConeProgram, Cones, ConicSet
from fracopt._problems.conic import ConicProblem, ConicRatio
from fracopt._problems.kind import ProblemKind
from fracopt._problems.linear import Problem
from fracopt._problems.log_ratio import LogRatioProblem
from fracopt._problems.minimax import MinimaxProblem
from fracopt._problems.oracle import OracleProblem
from fracopt._problems.region import RatioConstraint, Region
from fracopt._problems.sum import SumProblem
from fracopt._problems.wrapping import Transformed
from fracopt._result import Result
from fracopt._run.context import SolveContext
from fracopt._run.solution import Driver, Solution
from fracopt._run.trace import Status, Step
from fracopt._sets.answer import CheckedAnswer, Point
from fracopt._sets.linear.presolve.floor import without_whole_zeros
from fracopt._sets.linear.presolve.normalise import normalise
from fracopt._sets.linear.warm.relaxation import Relaxation, RelaxedAnswer
from fracopt._sets.oracle import CheckedOracle
from fracopt._solve import solve

__version__ = "0.2.0"

_moved.answer_to_old_names()

_LATER = {
    "solve_many": "_batch",
    "Conflict": "_analysis.conflict.record",
    "conflict": "_analysis.conflict.api",
    "dea": "_dea.api",
    "Efficiency": "_dea.record",
    "read": "_files.api",
    "write": "_files.api",
    "frontier": "_analysis.frontier.api",
    "Frontier": "_analysis.frontier.record",
    "Proof": "_analysis.proof.record",
    "prove": "_analysis.proof.api",
    "Verification": "_analysis.verify",
    "verify": "_analysis.verify",
}

if TYPE_CHECKING:
    from fracopt._analysis.conflict.api import conflict
    from fracopt._analysis.conflict.record import Conflict
    from fracopt._analysis.frontier.api import frontier
    from fracopt._analysis.frontier.record import Frontier
    from fracopt._analysis.proof.api import prove
    from fracopt._analysis.proof.record import Proof
    from fracopt._analysis.verify import Verification, verify
    from fracopt._batch import solve_many
    from fracopt._dea.api import dea
    from fracopt._dea.record import Efficiency
    from fracopt._files.api import read, write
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
    "Affine",
    "Answer",
    "Atoms",
    "Backend",
    "BackendError",
    "BatchError",
    "CheckedAnswer",
    "CheckedOracle",
    "ConeProgram",
    "Cones",
    "Conflict",
    "ConicProblem",
    "ConicRatio",
    "ConicSet",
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
    "Transformed",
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
    "rounding",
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
