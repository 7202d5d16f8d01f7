"""The three families of problems that the speed figures rest on, as plain arrays."""

import csv
import itertools
from collections.abc import Iterator
from typing import Any

import attrs

import fracopt
from benchmarks.harness import Options, agrees, reference, require, timed

Model = dict[str, Any]


@attrs.frozen
class Case:
    name: str
    model: Model
    status: str
    value: float

    def seconds_for_fracopt(self) -> float:
        seconds, result = timed(lambda: fracopt.solve(reference().models.to_problem(self.model)))
        require(result.status == self.status and agrees(result.value, self.value), self.name)
        return seconds


def as_model(problem: fracopt.Problem) -> Model:
    """The arrays of the same problem as one to minimise."""
    sign = 1 if problem.sense == "min" else -1
    ratio = {"c": sign * problem.c, "alpha": sign * problem.alpha, "d": problem.d}
    parts = ("A", "row_lower", "row_upper", "lower", "upper", "integrality")
    return ratio | {"beta": problem.beta} | {key: getattr(problem.region, key) for key in parts}


def _solved_another_way(name: str, model: Model) -> Case:
    known = fracopt.solve(reference().models.to_problem(model), "dinkelbach", "scipy")
    return Case(name, model, known.status, known.value)


def _thesis(options: Options) -> Iterator[Case]:
    seeds = range(5 * (options.seed or 0), 5 * (options.seed or 0) + (1 if options.quick else 5))
    for n, more, C, seed in itertools.product((60, 80, 100), (-20, 20), (10, 100), seeds):
        problem = fracopt.models.random_lp(n, n + more, C, seed)
        yield _solved_another_way(f"random_lp{n, n + more, C, seed}", as_model(problem))


def _public(family: str, options: Options) -> Iterator[Case]:
    rows = csv.DictReader((reference().folder / "answers.csv").read_text().splitlines())
    for row in [row for row in rows if row["family"] == family][:: 7 if options.quick else 1]:
        seed = int(row["seed"]) if options.seed is None else options.seed
        model = reference().models.ratio_model(family, row["name"], seed, float(row["beta"]))
        if options.seed is None:
            yield Case(row["name"], model, row["status"], float(row["value"]))
        else:
            yield _solved_another_way(row["name"], model)


def netlib(options: Options) -> Iterator[Case]:
    return _public("netlib", options)


def families(options: Options) -> Iterator[tuple[str, list[Case]]]:
    yield "thesis-size LPs", list(_thesis(options))
    yield "Netlib ratios", list(_public("netlib", options))
    yield "MIPLIB ratios", list(_public("miplib3", options))
