"""A problem as Python that builds it again."""

from __future__ import annotations

from typing import Any

import numpy as np

from fracopt._problems.linear import Problem


def _literal(values: Any) -> str:
    if np.ndim(values):
        return f"[{', '.join(map(_literal, values))}]"
    return repr(float(values) + 0.0).removesuffix(".0")


def reproducer(problem: Problem, strategy: str, backend: str) -> str:
    region = problem.region
    arguments = [
        _literal(problem.c),
        _literal(problem.d),
        f"alpha={_literal(problem.alpha)}",
        f"beta={_literal(problem.beta)}",
        f"bounds={_literal(np.c_[region.lower, region.upper])}",
    ]
    if region.A.shape[0]:
        parts = map(_literal, (region.A.toarray(), region.row_lower, region.row_upper))
        arguments.append(f"constraints=LinearConstraint({', '.join(parts)})")
    if region.is_integer:
        arguments.append(f"integrality={_literal(region.integrality)}")
    arguments.append(f"sense={problem.sense!r}")
    if problem.denominator_sign:
        arguments.append(f"denominator_sign={problem.denominator_sign!r}")
    return (
        "from math import inf\nfrom scipy.optimize import LinearConstraint\nimport fracopt\n\n"
        "problem = fracopt.Problem(\n"
        + "".join(f"    {argument},\n" for argument in arguments)
        + f")\nprint(fracopt.solve(problem, strategy={strategy!r}, backend={backend!r}))\n"
    )
