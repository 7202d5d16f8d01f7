import numpy as np
import pytest

import fracopt
from tests.support import thesis_example


def test_variables_and_shadow_prices_are_keyed_by_name():
    """At (0, b) the ratio is (b + 1)/(4b + 1), whose slope at b = 2 is −3/81."""
    result = fracopt.solve(thesis_example(names=["a", "b"], row_names=["p", "q", "r"]))
    assert result.variables == {"a": 0, "b": pytest.approx(2)}
    assert result.shadow_prices == {"p": pytest.approx(-3 / 81), "q": 0, "r": 0}
    unnamed = fracopt.solve(thesis_example())
    assert [*unnamed.variables, *unnamed.shadow_prices] == ["x0", "x1", "row 0", "row 1", "row 2"]


def test_what_is_missing_is_empty_or_named():
    assert fracopt.solve(thesis_example(bounds=(8, 9))).variables == {}
    assert fracopt.solve(thesis_example(integrality=1)).shadow_prices == {}
    with pytest.raises(fracopt.ProblemError, match="no named rows"):
        _ = fracopt.solve(fracopt.models.assignment([[1]], [[1]])).shadow_prices


def test_print_gives_a_short_summary_and_names_stay_text():
    names = ["two\nlines \x1b[2J", *range(499)]
    text = str(
        fracopt.solve(fracopt.Problem(np.ones(500), np.ones(500), bounds=(1, 1), names=names))
    )
    assert text.startswith("The optimal ratio is 1.\nstatus ")
    assert "two lines \\x1b[2J  1" in text
    assert text.endswith("and 492 more")
    assert len(text.splitlines()) < 25
