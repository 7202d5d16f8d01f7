"""The two ends of the chain of supported points that holds the optimum."""

from __future__ import annotations

from fracopt import Parametric, Point, RatioProblem, Search, Segment, WeightedSum


def why_no_frontier(problem: RatioProblem) -> str | None:
    return None if problem.has_easy_weighted_sums else "it needs exact weighted sums"


def find_ends(search: Search) -> Segment:
    """From least N to greatest D; but if N can be negative, from least D to least N."""
    least_n = search.ask(WeightedSum(1.0, 0.0), setup=True)
    first = _last_point(search, least_n.point)
    if least_n.value < 0:
        return Segment(
            _last_point(search, search.ask(WeightedSum(0.0, 1.0), setup=True).point), first
        )
    return Segment(first, _last_point(search, search.ask(WeightedSum(0.0, -1.0), setup=True).point))


def confirm(search: Search) -> None:
    """Ask once at the best ratio, if a chord's bound drowned in the rounding of a far point."""
    if not search.finished:
        search.ask(Parametric(search.value), setup=True)


def _last_point(search: Search, end: Point | None) -> Point:
    """The end itself or, if it is a ray, the point from which the chain's last ray leaves."""
    assert end is not None
    while end.is_ray:
        end = search.ask(Parametric(end.ratio), setup=True).point
        assert end is not None
    return end
