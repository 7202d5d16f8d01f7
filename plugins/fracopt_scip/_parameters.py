"""SCIP's parameters, and those of them that its LP solver takes."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from pyscipopt import LP, SCIP_LPPARAM, Model

import fracopt

_RULES = fracopt.SolverOptions(
    capped=(
        "limits/time",
        "numerics/feastol",
        "numerics/dualfeastol",
        "numerics/epsilon",
        "numerics/sumepsilon",
    ),
    refused=(
        "limits/primal",
        "limits/dual",
        "limits/maxsol",
        "numerics/infinity",
        "numerics/hugeval",
        "numerics/checkfeastolfac",
        "misc/catchctrlc",
        "reoptimization/enable",
        "exact/enable",
    ),
)
_FOR_LPS = {
    "numerics/feastol": SCIP_LPPARAM.FEASTOL,
    "numerics/dualfeastol": SCIP_LPPARAM.DUALFEASTOL,
    "lp/scaling": SCIP_LPPARAM.SCALING,
    "lp/presolving": SCIP_LPPARAM.PRESOLVING,
    "lp/minmarkowitz": SCIP_LPPARAM.MARKOWITZ,
    "randomization/lpseed": SCIP_LPPARAM.RANDOMSEED,
}


def new_model() -> Model:
    model = Model()
    model.hideOutput()
    model.setParam("misc/catchctrlc", False)  # its handler would swallow the signal, and print
    return model


def checked(options: Mapping[str, Any]) -> fracopt.SolverOptions:
    spare = new_model()
    return _RULES.checked("scip", options, spare.getParams(), spare.setParam)


def most_pivots(settings: Mapping[str, Any]) -> float:
    """The limit on the iterations of an LP. SCIP writes −1 for none."""
    limits = (settings.get(name, -1) for name in ("lp/iterlim", "lp/rootiterlim"))
    return min((limit for limit in limits if limit >= 0), default=math.inf)


def set_for_lp(lp: LP, settings: Mapping[str, Any]) -> None:
    for name, parameter in _FOR_LPS.items():
        if name in settings:
            value = settings[name]
            (lp.setRealParam if isinstance(value, float) else lp.setIntParam)(parameter, value)
