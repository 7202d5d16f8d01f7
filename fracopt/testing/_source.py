"""A problem, and what was asked of it, as Python that does the same again."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np

from fracopt._plugins.protocols import WeightedSum
from fracopt._problems.conic import ConicProblem
from fracopt._problems.linear import Problem


def _literal(values: Any) -> str:
    if np.ndim(values):
        return f"[{', '.join(map(_literal, values))}]"
    return repr(float(values) + 0.0).removesuffix(".0")


def assignment(problem: Problem) -> str:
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
    return "problem = fracopt.Problem(\n" + "".join(f"    {each},\n" for each in arguments) + ")\n"


def building(problem: Problem) -> str:
    imports = "from math import inf\nfrom scipy.optimize import LinearConstraint\nimport fracopt\n"
    return f"{imports}\n{assignment(problem)}"


def solving(problem: Problem, strategy: str, backend: str | None) -> str:
    call = f"fracopt.solve(problem, strategy={strategy!r}, backend={backend!r})"
    return f"{building(problem)}print({call})\n"


def solving_on_cones(problem: ConicProblem, strategy: str, backend: str | None) -> str:
    points, lines = problem.set, [building(problem.inner)]
    for name, rows in zip(("zero", "nonneg", "conic"), points.parts, strict=True):
        matrix = f"np.reshape({_literal(rows.matrix(points.n).toarray())}, (-1, {points.n}))"
        lines.append(f"{name} = fracopt.Affine.of({matrix}, {_literal(rows.offset)})\n")
    parts = f"{points.whole.tolist()}, zero, nonneg, conic, fracopt.{points.cones!r}"
    lines.append(f"problem = fracopt.ConicProblem(problem, fracopt.ConicSet({parts}))\n")
    call = f"fracopt.solve(problem, strategy={strategy!r}, backend={backend!r})"
    return f"import numpy as np\n{''.join(lines)}print({call})\n"


def asking(subproblem: WeightedSum) -> str:
    given = attrs.asdict(subproblem, recurse=False, filter=lambda f, value: value != f.default)
    arguments = ", ".join(f"{name}={value!r}" for name, value in given.items())
    return f"print(oracle.solve(fracopt.WeightedSum({arguments})))\n"
