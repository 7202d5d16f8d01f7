"""In any units, `verify` accepts a true bound of a sum, and SCIP confirms no false one."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fracopt

pytest.importorskip("pyscipopt")
fracopt_scip = pytest.importorskip("fracopt_scip")

for_each_kind = pytest.mark.parametrize("kind", [fracopt.SumProblem, fracopt.LogRatioProblem])
seeds = st.integers(0, 999)
# The units of the numerators, of the rows and of the variables.
units = st.sampled_from(
    [(1, 1, 1e10), (1e-10, 1, 1), (1e9, 1, 1), (1, 1e12, 1), (1, 1, 1e-8), (1, 1, 1)]
)


def three_ratios(kind, seed, top, row, unit):
    """Each ratio is top/2 at the origin, and greater at every other point."""
    random = np.random.default_rng(seed)
    C, D = random.uniform(5, 9, (3, 4)), random.uniform(1, 9, (3, 4))
    rows = {"A_ub": random.uniform(1, 3, (2, 4)) * row / unit, "b_ub": [5 * row, 6 * row]}
    return kind(
        C * top / unit, D / unit, alpha=top, beta=2, bounds=(0, 2 * unit), sense="max", **rows
    )


@pytest.mark.slow
@for_each_kind
@settings(max_examples=settings().max_examples // 3)
@given(seed=seeds, units=units)
def test_a_true_bound_is_accepted_in_silence(kind, capfd, seed, units):
    problem = three_ratios(kind, seed, *units)
    assert fracopt.verify(problem, fracopt.solve(problem)).status == "optimal"
    assert tuple(capfd.readouterr()) == ("", "")


@pytest.mark.slow
@for_each_kind
@settings(max_examples=settings().max_examples // 3)
@given(seed=seeds, units=units)
def test_a_false_bound_is_not_confirmed(kind, seed, units):
    """The false bound lies halfway between the origin's value and that of a feasible point."""
    problem, is_log = three_ratios(kind, seed, *units), kind is fracopt.LogRatioProblem

    def value_at(x):
        ratios = (problem.C @ x + problem.alpha) / (problem.D @ x + problem.beta)
        return (np.log(ratios) if is_log else ratios).sum()

    bound = (value_at(np.zeros(4)) + value_at(np.full(4, 0.4 * units[2]))) / 2
    negated = {"weights": -1} if is_log else {"C": -problem.C, "alpha": -problem.alpha}
    opinion = fracopt_scip.fracopt_challenge(problem.replace(sense="min", **negated), -bound, 1)
    assert opinion is None or opinion[1].outcome is not fracopt.Outcome.INFEASIBLE
