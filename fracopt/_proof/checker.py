"""Checks a proof against a problem's own rows, in exact fractions. It calls no solver.

A proof shows that its value can be had, by a point and perhaps a ray. It shows that nothing is
better by refuting a system of inequalities: the problem's own, and one or two more that a better
point would meet. To refute it, a tree splits the ranges of integer variables, and at each leaf
some multiples of the inequalities add up to one that no x within the leaf's bounds can meet.

This file shares no logic with the rest of the library. docs/proofs.md describes the format.
"""

from __future__ import annotations

import functools
import math
from fractions import Fraction
from typing import Any, NamedTuple

from fracopt._errors import VerificationError

Terms = dict[int, Fraction]
Bounds = tuple[Fraction | None, Fraction | None]


class Inequality(NamedTuple):
    """terms·x + constant ≥ 0, or > 0 if it is strict."""

    terms: Terms
    constant: Fraction
    is_strict: bool = False

    def at(self, x: Any) -> Fraction:
        return self.along(x) + self.constant

    def along(self, ray: Any) -> Fraction:
        return sum((a * ray[j] for j, a in self.terms.items() if ray[j]), Fraction(0))


System = dict[str, Inequality]


def require(holds: object, fault: str) -> None:
    if not holds:
        raise VerificationError(f"The proof does not hold: {fault}.")


@functools.lru_cache(maxsize=2**16)
def decimal(number: float) -> Fraction:
    """The shortest decimal that gives this float, so that 0.1 is one tenth."""
    return Fraction(repr(float(number)))


def affine(coefficients: Any, constant: float) -> Inequality:
    terms = {j: decimal(a) for j, a in enumerate(coefficients.tolist()) if a}
    return Inequality(terms, decimal(constant))


def combined(*weighted: tuple[Any, Inequality], is_strict: bool = False) -> Inequality:
    terms: Terms = {}
    for weight, form in weighted:
        for j, a in form.terms.items():
            terms[j] = terms[j] + weight * a if j in terms else weight * a
    return Inequality(
        terms, sum((w * form.constant for w, form in weighted), Fraction(0)), is_strict
    )


class Checker:
    """`system` holds the problem's rows, each finite side as one inequality."""

    def __init__(self, problem: Any) -> None:
        region, A = problem.region, problem.region.A
        self.whole: list[bool] = region.integrality.tolist()
        self.bounds: list[Bounds] = [
            (decimal(low) if low > -math.inf else None, decimal(high) if high < math.inf else None)
            for low, high in zip(region.lower.tolist(), region.upper.tolist(), strict=True)
        ]
        self.ratios = dict(region.ratio_constraints)
        places = [i for i in range(A.shape[0] + len(self.ratios)) if i not in self.ratios]
        self.system: System = {}
        for i, place in enumerate(places):
            row = slice(A.indptr[i], A.indptr[i + 1])
            entries = list(zip(A.indices[row].tolist(), A.data[row].tolist(), strict=True))
            for name, sign, side in (
                ("lower", 1, region.row_lower[i]),
                ("upper", -1, region.row_upper[i]),
            ):
                if math.isfinite(side):
                    terms = {j: decimal(sign * a) for j, a in entries}
                    self.system[f"{place} {name}"] = Inequality(terms, decimal(-sign * side))

    def greatest(self, form: Inequality, splits: dict[int, Bounds]) -> Fraction | float:
        """The most that the form can be within the variables' bounds."""
        total = form.constant
        for j, a in form.terms.items():
            if a:
                if (end := splits.get(j, self.bounds[j])[a > 0]) is None:
                    return math.inf
                total += a * end if end else 0
        return total

    def refute(self, tree: Any, more: System) -> None:
        """The tree comes as a list: a split, then all of its lower half, then its upper half."""
        system = self.system | more
        waiting: list[dict[int, Bounds]] = [{}]
        is_crossed = any(_crosses(each) for each in self.bounds)
        for node in tree:
            require(waiting, "its tree goes on after the last leaf")
            splits = waiting.pop()
            if not isinstance(node, dict):
                j, k = node
                require(0 <= j < len(self.whole) and self.whole[j], f"variable {j} is no integer")
                require(k == math.floor(k), "a split is not at a whole number")
                low, high = splits.get(j, self.bounds[j])
                waiting.append(splits | {j: (k + 1 if low is None else max(low, k + 1), high)})
                waiting.append(splits | {j: (low, k if high is None else min(high, k))})
            elif not (is_crossed or any(map(_crosses, splits.values()))):
                require(node.keys() <= system.keys(), "a leaf uses an inequality that is not there")
                require(all(y > 0 for y in node.values()), "a multiplier is not positive")
                most = self.greatest(
                    combined(*((y, system[name]) for name, y in node.items())), splits
                )
                is_strict = any(system[name].is_strict for name in node)
                require(most < 0 or (most == 0 and is_strict), "a leaf is no contradiction")
        require(not waiting, "its tree leaves a part of the region out")

    def require_point(self, what: str, x: Any, is_ray: bool = False) -> None:
        """A ray must keep every row and bound from any point, and every integer whole."""
        require(x is not None and len(x) == len(self.whole), f"the {what} has the wrong length")
        for j, (low, high) in enumerate(self.bounds):
            require(low is None or x[j] >= (0 if is_ray else low), f"the {what} is too low in {j}")
            require(
                high is None or x[j] <= (0 if is_ray else high), f"the {what} is too high in {j}"
            )
            require(
                not self.whole[j] or x[j] == math.floor(x[j]), f"the {what} is not whole in {j}"
            )
        for name, row in self.system.items():
            require((row.along(x) if is_ray else row.at(x)) >= 0, f"the {what} breaks row {name}")

    def add_ratio_constraints(self, signs: Any) -> None:
        """Each is multiplied by its denominator, whose sign is proven on the rows before it."""
        require(
            sorted(each.row for each in signs) == sorted(self.ratios), "a ratio row has no sign"
        )
        for each in signs:
            ratio, sign = self.ratios[each.row], each.sign
            top, bottom = affine(ratio.c, ratio.alpha), affine(ratio.d, ratio.beta)
            require(sign in (1, -1), "a sign is neither 1 nor -1")
            self.refute(each.tree, {"denominator": combined((-sign, bottom), is_strict=True)})
            # A denominator that is always zero has both signs. It is taken as positive, unless
            # the bounds alone make it negative.
            if self.greatest(bottom, {}) <= 0 < self.greatest(combined((-1, bottom)), {}):
                require(sign < 0, "the bounds make a denominator negative")
            elif sign < 0:
                self.require_point("witness", each.witness)
                require(bottom.at(each.witness) < 0, "a witness has no negative denominator")
            for name, way, side in ("lower", sign, ratio.lb), ("upper", -sign, ratio.ub):
                if math.isfinite(side):
                    row = combined((way, top), (-way * decimal(side), bottom))
                    self.system[f"{each.row} {name}"] = row


def _crosses(bounds: Bounds) -> bool:
    return bounds[0] is not None and bounds[1] is not None and bounds[0] > bounds[1]


def check(proof: Any, problem: Any) -> None:
    """Raises `VerificationError` unless the proof's status and value are the problem's."""
    checker, status = Checker(problem), proof.status
    checker.add_ratio_constraints(proof.ratio_signs)
    top, bottom = affine(problem.c, problem.alpha), affine(problem.d, problem.beta)
    direction = 1 if problem.sense == "min" else -1
    sides = {"positive": [1], "negative": [-1]}.get(problem.denominator_sign, [1, -1])
    has_value = status in ("optimal", "not_attained")
    require(has_value or status in ("infeasible", "unbounded"), f"{status!r} cannot be proven")
    require(has_value == (proof.value is not None), "its value does not go with its status")

    # Nothing is better, on each side of D = 0 that counts.
    for side, tree in proof.empty.items():
        checker.refute(tree, {"denominator": combined((side, bottom), is_strict=True)})
    open_sides = [side for side in sides if side not in proof.empty]
    require(problem.denominator_sign or len(open_sides) < 2, "the denominator may take both signs")
    if status == "infeasible":
        require(not open_sides, "a point may exist")
        require(proof.x is None, "it is infeasible, and has a point")
        return
    for side in open_sides if has_value else []:
        way = direction * side
        better = combined((way * proof.value, bottom), (-way, top), is_strict=status == "optimal")
        counts = combined((side, bottom), is_strict=True)
        checker.refute(proof.unbeaten.get(side, ()), {"denominator": counts, "better": better})

    # The value is reached, or approached.
    x, ray, pole = proof.x, proof.ray, proof.pole
    checker.require_point("point", x)
    side = (bottom.at(x) > 0) - (bottom.at(x) < 0)
    require(side in sides, "the point's denominator does not count")
    if status == "optimal":
        require(top.at(x) == proof.value * bottom.at(x), "the point does not have the value")
        require(ray is None, "it is optimal, and has a ray")
    elif status == "not_attained":
        checker.require_point("ray", ray, is_ray=True)
        require(side * bottom.along(ray) > 0, "the denominator does not grow along the ray")
        require(top.along(ray) == proof.value * bottom.along(ray), "the ray has another limit")
    elif ray is not None:
        checker.require_point("ray", ray, is_ray=True)
        require(bottom.along(ray) == 0, "the denominator moves along the ray")
        require(direction * side * top.along(ray) < 0, "the ratio does not improve along the ray")
    else:
        checker.require_point("pole", pole)
        shared = all(x[j] == pole[j] for j, is_whole in enumerate(checker.whole) if is_whole)
        require(shared, "the pole has other integers than the point")
        require(bottom.at(pole) == 0, "the denominator is not zero at the pole")
        require(direction * side * top.at(pole) < 0, "the ratio does not improve toward the pole")
