"""The generators reach the hard cases, in the few examples that a quick run draws."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings

from fracopt.testing import exact_answer, problems
from fracopt.testing._exact import images_of
from fracopt.testing._polyhedra import slices


def kinds_of(problem):
    answer, region = exact_answer(problem), problem.region
    generators = [g for found in slices(region) for g in found]
    images = [images_of(problem)(g) for g in generators]
    yield answer.status or "both signs"
    best = [is_ray for n, d, is_ray in images if d and n / d == answer.value]
    if best.count(False) > 1:
        yield "tied points"
    if len(set(best)) == 2:
        yield "a ray ties with a point"
    if answer.status == "optimal":
        yield ["zero optimum", "positive optimum", "negative optimum"][np.sign(answer.value)]
    for sign in {np.sign(d) for _, d, is_ray in images if not is_ray}:
        yield ["zero D", "positive D", "negative D"][sign]
    for *scaled, t in generators:
        if t:
            x = np.array(scaled) / t
            values = np.r_[x, region.A @ x]
            sides = np.r_[region.lower, region.row_lower], np.r_[region.upper, region.row_upper]
            if np.isclose(values, sides).any(axis=0).sum() > len(x):
                yield "degenerate"


@pytest.mark.parametrize("integer", [False, True])
def test_every_kind_is_drawn(integer):
    seen = Counter()

    @settings(max_examples=400, derandomize=True)
    @given(problems(integer=integer))
    def draw(problem):
        seen.update(set(kinds_of(problem)))

    draw()
    kinds = {"optimal", "infeasible", "unbounded", "not_attained", "both signs", "degenerate"}
    kinds |= {"tied points", "a ray ties with a point", "zero optimum", "negative optimum"}
    kinds |= {"zero D", "negative D"}
    assert not kinds - set(seen), seen
