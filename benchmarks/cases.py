"""The problems that the speed figures rest on, as plain arrays: the thesis's, and public models."""

import itertools
import math
from collections.abc import Iterator
from pathlib import Path

import attrs
import highspy
import numpy as np
import scipy.sparse as sp
from scipy.optimize import Bounds, LinearConstraint

import fracopt
from benchmarks.baselines import Model, minimiser
from benchmarks.harness import Options, agrees, require, timed


def to_problem(m: Model) -> fracopt.Problem:
    return fracopt.Problem(
        m["c"],
        m["d"],
        alpha=m["alpha"],
        beta=m["beta"],
        constraints=LinearConstraint(m["A"], m["row_lower"], m["row_upper"]),
        bounds=Bounds(m["lower"], m["upper"]),
        integrality=m["integrality"],
    )


def as_model(problem: fracopt.Problem) -> Model:
    """The arrays of the same problem as one to minimise."""
    sign = 1 if problem.sense == "min" else -1
    ratio = {"c": sign * problem.c, "alpha": sign * problem.alpha, "d": problem.d}
    parts = ("A", "row_lower", "row_upper", "lower", "upper", "integrality")
    return ratio | {"beta": problem.beta} | {key: getattr(problem.region, key) for key in parts}


def confirm(name: str, problem: fracopt.Problem, result: fracopt.Result, by_hand: float) -> bool:
    """Whether the baseline agrees. Where it does not, a third method must side with fracopt."""
    require(result.status != "limit", f"{name} ended at a limit")
    if result.x is not None and agrees(by_hand, result.value, zero=1e-12):
        return True
    third = fracopt.solve(problem, "dinkelbach", "scipy")
    is_same = result.x is None or agrees(result.value, third.value)
    require(third.status == result.status and is_same, name)
    return result.x is None and math.isnan(by_hand)


@attrs.frozen
class Case:
    name: str
    model: Model

    @property
    def is_integer(self) -> bool:
        return bool(self.model["integrality"].any())

    def solved(self) -> tuple[float, fracopt.Result]:
        """The seconds that building and solving take, and the result."""
        return timed(lambda: fracopt.solve(to_problem(self.model)))


def _thesis(options: Options) -> Iterator[Case]:
    seeds = range(5 * (options.seed or 0), 5 * (options.seed or 0) + (1 if options.quick else 5))
    for n, more, C, seed in itertools.product((60, 80, 100), (-20, 20), (10, 100), seeds):
        problem = fracopt.models.random_lp(n, n + more, C, seed)
        yield Case(f"random_lp{n, n + more, C, seed}", as_model(problem))


def _with_a_denominator(path: Path, seed: int) -> Case | None:
    """The model's objective over d·(x − lower) + beta; None if it has no optimum within a minute.

    Each variable that has a lower bound gets a d from 1 to 10. beta is the rest of D at the model's
    own optimum, to two digits, so that neither part of D is negligible.
    """
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    require(highs.readModel(str(path)) != highspy.HighsStatus.kError, f"{path} cannot be read")
    lp = highs.getLp()
    entries, sign = lp.a_matrix_, int(lp.sense_)
    m: Model = {
        "c": sign * np.array(lp.col_cost_),
        "alpha": sign * lp.offset_,
        "A": sp.csc_array(
            (entries.value_, entries.index_, entries.start_), (lp.num_row_, lp.num_col_)
        ),
        "row_lower": np.array(lp.row_lower_),
        "row_upper": np.array(lp.row_upper_),
        "lower": np.array(lp.col_lower_),
        "upper": np.array(lp.col_upper_),
        "integrality": np.array([int(kind) for kind in lp.integrality_] or [0] * lp.num_col_),
    }
    if (x := minimiser(m, m["c"])) is None:
        return None
    floor = np.where(np.isfinite(m["lower"]), m["lower"], x)
    d = np.random.RandomState(seed).randint(1, 11, len(x)) * np.isfinite(m["lower"]) * 1.0
    beta = float(f"{d @ (x - floor):.2g}") or 1.0
    return Case(path.name.split(".")[0], m | {"d": d, "beta": beta - d @ floor})


def public_families(options: Options) -> Iterator[tuple[str, list[Case]]]:
    """One for each folder that holds MPS files."""
    for folder, paths in itertools.groupby(options.files("*.mps*"), lambda path: path.parent):
        chosen = list(paths)[:: 7 if options.quick else 1]
        cases = (
            _with_a_denominator(path, 1 if options.seed is None else options.seed)
            for path in chosen
        )
        yield folder.name, list(filter(None, cases))


def families(options: Options) -> Iterator[tuple[str, list[Case]]]:
    yield "thesis-size LPs", list(_thesis(options))
    yield from public_families(options)
