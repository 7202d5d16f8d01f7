"""The classes of CVXPY that we know, under one name in every version. Any other is refused.

Some atoms need a correction or a guard, and are found by their name. If a renamed or a new class
were passed on to CVXPY's compiler, it would miss that treatment and could give a wrong optimum.
"""

from __future__ import annotations

from typing import Any

import cvxpy as cp

from fracopt import UnsupportedError
from fracopt_cvxpy._perspectives import Perspective

_RENAMED = {
    "GeoMean": "geo_mean",
    "GeoMeanApprox": "geo_mean",
    "HuberAtom": "huber",
    "PerspectiveAtom": "perspective",
    "PnormApprox": "Pnorm",
    "Power": "power",
    "PowerApprox": "power",
    "Trace": "trace",
}
_AFFINE = """
    AddExpression Concatenate DivExpression Hstack MulExpression NegExpression Not Promote Sum
    Vstack broadcast_to conj conv convolve cumsum diag_mat diag_vec hermitian_wrap imag index kron
    multiply nonneg_wrap nonpos_wrap nsd_wrap psd_wrap real reshape skew_symmetric_wrap
    special_index symmetric_wrap trace transpose upper_tri
"""
_NONLINEAR = """
    And HuberPerspectiveAtom MatrixFrac Or PartialProblem Pnorm Prod QuadForm SuppFuncAtom Xor abs
    asinh atan atan2 atanh ceil condition_number cos cummax cumprod dist_ratio dotsort entr exp
    eye_minus_inv floor gen_lambda_max geo_mean gmatmul huber indicator kl_div lambda_max
    lambda_sum_largest length log log1p log_det log_sum_exp logistic max maximum min minimum norm1
    normNuc norm_inf normcdf one_minus_pos perspective pf_eigenvalue power quad_over_lin
    quantum_rel_entr rel_entr sigma_max sign sin sinh sum_largest tan tanh tr_inv von_neumann_entr
    xexp
"""
_CONSTRAINTS = """
    Equality ExpCone FiniteSet Inequality NonNeg NonPos OpRelEntrConeQuad PSD PowCone3D
    PowCone3DApprox PowConeND RSOC RelEntrConeQuad SOC SvecPSD Zero
"""

AFFINE = frozenset(_AFFINE.split())
"""These are linear in the arguments that vary. CVXPY calls others affine too, such as `a & b`."""

_KNOWN = AFFINE.union(_NONLINEAR.split(), _CONSTRAINTS.split())


def name_of(kind: type) -> str:
    """The name that a class of CVXPY's has here."""
    return _RENAMED.get(kind.__name__, kind.__name__)


def kind_of(node: Any) -> str:
    """The name of the class of an expression or a constraint, which must be known."""
    kind = type(node)
    if (name := name_of(kind)) in _KNOWN and kind.__module__.startswith("cvxpy."):
        return name
    if kind is Perspective:
        return "Perspective"
    if isinstance(node, cp.Variable):
        return "Variable"
    if isinstance(node, cp.Expression) and not node.variables():  # only its value is used
        return "Constant"
    raise UnsupportedError(
        f"The model holds a {kind.__module__}.{kind.__name__}, a class that fracopt does not know "
        f"(this is CVXPY {cp.__version__}). State that part with other atoms or constraints, or "
        "if the class is new in CVXPY, upgrade fracopt or use an earlier CVXPY."
    )
