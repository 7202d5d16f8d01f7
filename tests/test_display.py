import io
import itertools

import attrs
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import LinearConstraint

import fracopt
from fracopt import Problem, RatioConstraint
from fracopt._display.report import tables
from fracopt._display.scores import plot_scores


def drawn_frontier(problem):
    [ax] = fracopt.solve(problem).plot("plane").axes
    [line] = [line for line in ax.lines if line.get_label() == "frontier"]
    return line.get_xydata()[:, ::-1].tolist()


@pytest.mark.parametrize(("top", "bottom"), list(itertools.product((1, -1), repeat=2)))
@pytest.mark.parametrize("best", [min, max])
def test_the_frontier_drawn_holds_the_optimum_whatever_the_signs(best, top, bottom):
    c, d = top * np.array([1, 9, 4, -2]), bottom * np.array([5, 1, 3, -1])
    images = [[c @ x + 4 * top, d @ x + 3 * bottom] for x in itertools.product((0, 1), repeat=4)]
    problem = Problem(c, d, alpha=4 * top, beta=3 * bottom, bounds=(0, 1), sense=best.__name__)
    assert best(images, key=lambda image: image[0] / image[1]) in drawn_frontier(problem)


def test_the_frontier_drawn_is_that_of_the_optimum_s_side_of_zero():
    problem = Problem(
        [1], [2], alpha=1, beta=-3, bounds=(0, 3), integrality=1, denominator_sign="both"
    )
    assert [2, -1] in drawn_frontier(problem)


def test_binding_rows_are_listed_among_ratio_constraints():
    rows = [
        RatioConstraint([1, 0], [0, 1], beta=1, lb=0.5),
        LinearConstraint([0, 1], ub=3),
        RatioConstraint([1, 0], [0, 1], beta=1, ub=2),
        LinearConstraint([1, 1], ub=20),
    ]
    result = fracopt.solve(Problem([1, 0], [0, 0], beta=1, constraints=rows, sense="max"))
    assert list(tables(result))[-1].rows == [["row 1", "3", "2"], ["row 2", "2", "4"]]


# Its frontier is (N, D) = (1, 1), (3, 9) and (9, 11).
SMALL = Problem([3, 1], [1, 4], alpha=1, beta=1, bounds=(0, 2))


def titles(figure):
    figure.savefig(io.BytesIO(), format="png")
    return [ax.get_title(loc="left") for ax in figure.axes]


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_one_solve_gets_the_true_parametric_function_and_no_history():
    _, ax = fracopt.solve(SMALL, "charnes-cooper").plot().axes
    [(qs, values)] = [line.get_data() for line in ax.lines if line.get_label() == "F"]
    assert values == pytest.approx(np.min([1 - qs, 3 - 9 * qs, 9 - 11 * qs], axis=0))
    assert qs[0] < 1 / 3 < qs[-1]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("problem", "strategy", "expected"),
    [
        (SMALL, "bisection", ["lowest ratio is 0.33333", "zero at the best", "bound meet"]),
        (Problem([1], [1], alpha=3, beta=1), "auto", ["lowest ratio, 1, is never quite reached"]),
        (Problem([-1], [0], beta=1), "auto", ["no lowest ratio"]),
        (Problem([1], [1], A_ub=[[1]], b_ub=[-1]), "auto", ["No point is feasible"]),
        (
            fracopt.MinimaxProblem([[1], [-1]], [[1], [1]], alpha=2, beta=1, bounds=(0, 1)),
            "auto",
            ["value is 1.5"],
        ),
    ],
)
def test_each_panel_has_something_to_show_and_says_what(problem, strategy, expected):
    found = titles(fracopt.solve(problem, strategy).plot())
    assert all(words in title for words, title in zip(expected, found, strict=True)), found


def test_the_frontier_marks_its_best_ratio():
    [ax] = fracopt.frontier(SMALL).plot().axes
    assert ax.collections[0].get_offsets().tolist() == [[9, 3]]
    assert "best ratio: N = 3, D = 9" in legend(ax)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("count", [3, 300])
def test_scores_have_a_legend_and_no_name_gives_a_warning(count):
    names = ["東京", "$x$\t\x9b", "\U0010fffd", *map(str, range(3, count))]
    figure = plot_scores(names, np.linspace(1, 0.5, count), "crs", "input")
    assert titles(figure) == [f"1 of {count} units is efficient (constant returns)"]
    assert len(legend(figure.axes[0])) == 2
    if count == 3:
        labels = [text.get_text() for text in figure.axes[0].get_yticklabels()]
        assert labels[1:] == [r"$x$ \x9b", "unit 3"]


@pytest.mark.filterwarnings("error")
def test_a_name_is_drawn_in_another_font_if_the_usual_one_lacks_it():
    name = "の"  # matplotlib's own STIX fonts have it, and its usual DejaVu Sans does not
    figure = fracopt.dea(pd.Series([1, 2], [name, "b"]), pd.Series([1, 1], [name, "b"])).plot()
    figure.savefig(io.BytesIO())
    assert figure.axes[0].get_yticklabels()[0].get_text() == name


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("values", "bounds", "shown", "label"),
    [
        ([1, 2, 3, 3], [1e6, 5, 4, 3], (1, 5), "proven bound, from 1e+06"),
        ([100, 100.5, 101], [300, 300, 101], (100, 101), "proven bound, from 300"),
        ([3, 3, 3, 3], [1e6, 5, 4, 3], (3, 5), "proven bound, from 1e+06"),
        ([-1e6, 1, 2, 3], [4, 4, 4, 3], (1, 4), "best value found, from 1e+06"),
        ([1, 2, 3], [6, 4, 3], (1, 6), "proven bound"),
        ([3, 3], [9, 3], (3, 9), "proven bound"),
    ],
)
def test_the_progress_axis_follows_the_values_that_matter(values, bounds, shown, label, sign):
    result = fracopt.solve(SMALL, "dinkelbach")
    steps = [
        attrs.evolve(result.trace[0], seconds=1e-6 * k, value=sign * value, bound=sign * bound)
        for k, (value, bound) in enumerate(zip(values, bounds, strict=True))
    ]
    result = attrs.evolve(result, trace=steps, value=steps[-1].value, bound=steps[-1].bound)
    [ax] = result.plot("progress").axes
    low, high = sorted(sign * end for end in shown)
    assert ax.get_ylim() == pytest.approx((low - 0.08 * (high - low), high + 0.08 * (high - low)))
    assert label in [text.replace("-", "") for text in legend(ax)]
