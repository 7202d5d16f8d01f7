"""Models with exact answers, typed into each installed modelling library in roundabout ways."""

from __future__ import annotations

import functools
import math
import operator
from collections.abc import Callable
from random import Random
from typing import Any, TypeAlias

import attrs
import numpy as np

import fracopt
from fracopt.testing._families import FAMILIES, draw
from fracopt.testing._judge import judge
from fracopt.testing._stress import sums, sums_exact
from fracopt.testing._stress.exercise import Exercise
from fracopt.testing._stress.spellings_layers import LAYERS, Layer, installed
from fracopt.testing._stress.spellings_speller import Form, Speller, forms

Judge: TypeAlias = Callable[[fracopt.Result, float], None]
"""Also takes the size of the terms that typing has added to a sum, whose rounding counts too."""


def families(seed: int) -> list[str]:
    return [
        f"{layer}, {kind}"
        for layer in installed()
        for kind in (["ratio", "minimax", "sum"] if LAYERS[layer].keeps_terms else ["ratio"])
    ]


def exercise(family: str, seed: int) -> Exercise:
    name, kind = family.split(", ")
    random = Random(f"{family} {seed}")
    while True:
        problem, judge_plain = _sum(random) if kind == "sum" else _ratios(random, kind == "minimax")
        # A division by 0 is refused, and 0/D is read as 0, in which the zeros of D count.
        if all(top.any() and bottom.any() for top, bottom in _forms(problem)):
            break
    layer = LAYERS[name]()
    speller = Speller(random, layer, problem.region)
    arguments = _typed(problem, layer, speller, random)
    return Exercise(
        functools.partial(fracopt.solve_model, *arguments),
        lambda result: judge_plain(_as_result_of(problem, result), speller.added_size),
    )


def _ratios(random: Random, minimax: bool) -> tuple[Any, Judge]:
    # Denominators that reach zero come most often, as there a residue decides the answer.
    family = random.choice([*FAMILIES, *["zero denominators"] * 4])
    sketch = draw(family, minimax, random.getrandbits(60))
    problem = sketch.problem()
    return problem, lambda result, _: judge(problem, result, sketch.planted)


def _sum(random: Random) -> tuple[Any, Judge]:
    """Two or three ratios of integers, whose denominators may be 0, or two of any variables."""
    numbers = np.random.default_rng(random.getrandbits(60))
    n, is_whole = random.randint(1, 3), random.random() < 0.6
    count = random.randint(2, 2 + is_whole)
    N, D = sums.decimals(numbers, -9, 9, count, n + 1), sums.positive_forms(numbers, count, n)
    if is_whole:
        D[:, -1] *= numbers.integers(2, size=count).tolist()
    model, optimum = sums.enumerated(sums.boxed(numbers, N, D, n * is_whole))
    direction = random.choice([1, -1])
    arguments = sums.arguments(attrs.evolve(model, N=direction * N), direction)

    def judge_plain(result: fracopt.Result, added_size: float) -> None:
        sums_exact.judge(model, optimum._replace(size=optimum.size + added_size), direction, result)

    return fracopt.SumProblem(**arguments), judge_plain


def _forms(problem: Any) -> list[tuple[Form, Form]]:
    """Each ratio's numerator and denominator."""
    is_one = isinstance(problem, fracopt.Problem)
    C, D = ([problem.c], [problem.d]) if is_one else (problem.C.toarray(), problem.D.toarray())
    return list(zip(forms(C, problem.alpha), forms(D, problem.beta), strict=True))


def _typed(problem: Any, layer: Layer, speller: Speller, random: Random) -> tuple[Any, ...]:
    """The arguments of `solve_model`."""
    pairs = _forms(problem)
    if isinstance(problem, fracopt.Problem) and (not layer.keeps_terms or random.random() < 0.25):
        unit = speller.unit()
        top, bottom = (speller.affine(form, unit) for form in pairs[0])
        return layer.model(top, problem.sense), None, bottom
    ratios = [speller.ratio(*pair) for pair in pairs]
    if not isinstance(problem, fracopt.MinimaxProblem):
        return (layer.model(functools.reduce(operator.add, ratios), problem.sense),)
    worst = layer.variable("worst", -math.inf, math.inf, False)
    for ratio in ratios:
        layer.add(worst >= ratio if problem.sense == "min" else worst <= ratio)
    return (layer.model(worst, problem.sense),)


def _as_result_of(problem: Any, result: fracopt.Result) -> fracopt.Result:
    """In the variables of the problem that was typed. The model may lack some, or order them
    otherwise, and may have N and D in another unit."""
    if result.x is None:
        return result

    def placed(vector: Any, absent: Any) -> Any:
        by_name = dict(zip(result.problem.names, vector, strict=True))
        return np.array([by_name.get(f"x{j}", default) for j, default in enumerate(absent)])

    region = problem.region
    x = placed(result.x, np.clip(0.0, region.lower, region.upper))
    inside = x.clip(region.lower, region.upper)  # bounds that were typed as rows hold as rows do
    x = np.where(np.isclose(x, inside, rtol=1e-9, atol=1e-9), inside, x)
    ray = None if result.ray is None else placed(result.ray, np.zeros(len(x)))
    top, bottom = (float(form @ np.append(x, 1)) for form in _forms(problem)[0])
    return attrs.evolve(result, x=x, ray=ray, numerator=top, denominator=bottom)
