"""Evaluates products of numbers and Params, of which a large model has one in every other term.

Nothing can cancel in a product, so it needs no normal form. Anything else is left to `Forms`.
"""

from __future__ import annotations

import math
import sys
from typing import Any

from pyomo.common.numeric_types import native_numeric_types
from pyomo.core import expr
from pyomo.core.base.param import ParamData, ScalarParam

_DEEPEST = 8  # keeps the recursion short, whatever a loop has built
_ROUNDING = 2 * sys.float_info.epsilon  # relative: what `NormalForm` charges for one product


def product(node: Any, depth: int = 0) -> tuple[float, float] | None:
    """Its value and the relative error of that, or None if it is no such product."""
    kind = type(node)
    if kind in native_numeric_types:
        return float(node), 0.0
    if kind is ParamData or kind is ScalarParam:
        value = node(exception=False)
        return (float(value), 0.0) if type(value) in native_numeric_types else None
    if depth == _DEEPEST:
        return None
    if kind is expr.NPV_NegationExpression:
        left, right = -1.0, node.args[0]
    elif kind is expr.NPV_ProductExpression or kind is expr.NPV_DivisionExpression:
        left, right = node.args
    else:
        return None
    first, second = product(left, depth + 1), product(right, depth + 1)
    if first is None or second is None:
        return None
    factor = second[0]
    if kind is expr.NPV_DivisionExpression:
        factor = 1 / factor if factor else math.nan
    value = first[0] * factor
    if not math.isfinite(value):
        return None
    is_exact = value % 1 == 0 and abs(value) < 2**53
    return value, first[1] + second[1] + (0.0 if is_exact else _ROUNDING)
