import math

import pytest

from fracopt import ProblemError, SolverOptions

DEFAULTS = {"Seed": 0, "tol": 1e-6, "gap": 0.0, "presolve": True, "method": "dual", "cutoff": 0.0}
RULES = SolverOptions(capped=["tol"], refused=["cutoff"])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"sead": 1}, "no option 'sead'. Did you mean 'Seed'"),
        ({1: 1}, "no option 1"),
        ({"CUTOFF": 1}, "'CUTOFF', which could make a status false"),
        ({"seed": 2.5}, "a whole number"),
        ({"seed": math.inf}, "a whole number"),
        ({"seed": -1}, "cannot be -1: math domain error"),
        ({"gap": math.nan}, "a number"),
        ({"presolve": "no"}, "true or false"),
        ({"method": 1}, "text"),
    ],
)
def test_a_bad_option_is_named(options, words):
    with pytest.raises(ProblemError, match=words):
        RULES.checked("mine", options, DEFAULTS, lambda name, value: math.log(value))


@pytest.mark.parametrize(("careful", "gap"), [(False, 0.5), (True, 0.0)])
@pytest.mark.parametrize(("given", "used"), [(0.1, 1e-7), (1e-9, 1e-9)])
def test_a_tolerance_only_tightens_and_care_overrules_the_rest(careful, gap, given, used):
    options = RULES.checked("mine", {"tol": given, "gap": 0.5, "seed": 3.0}, DEFAULTS)
    merged = options.merged({"tol": 1e-7, "gap": 0.0}, careful=careful)
    assert merged == {"tol": used, "gap": gap, "Seed": 3}


def test_a_tolerance_with_nothing_to_cap_it_is_left_out():
    assert RULES.checked("mine", {"tol": 0.1}, DEFAULTS).merged({"gap": 0.0}) == {"gap": 0.0}
