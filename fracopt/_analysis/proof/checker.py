"""Checks a proof against a problem's own rows, in exact fractions. It calls no solver.

A proof shows that its value can be had, by a point and perhaps a ray. It shows that nothing is
better by refuting a system of inequalities: the problem's own, and one or two more that a better
point would meet. To refute it, a tree splits the ranges of integer variables, and at each leaf
some multiples of the inequalities add up to one that no x within the leaf's bounds can meet.

This file shares no logic with the rest of the library. docs/proofs.md describes the format.
"""

from __future__ import annotations

import contextlib
import functools
import itertools
import math
from fractions import Fraction
from typing import Any, NamedTuple

from fracopt._errors import VerificationError

Bounds = tuple[Fraction | None, Fraction | None]
CONSTANT = -1  # its key among the terms; a vector's last entry says how much of it counts
SIGNS = {"lower": 1, "upper": -1}
MOST_BITS = 200_000  # a true proof's fractions share a denominator, which is a determinant


class Inequality(NamedTuple):
    """(terms·x + constant) / unit ≥ 0, or > 0 if it is strict. Whole terms are faster to add."""

    terms: dict[int, int]
    unit: int
    is_strict: bool = False

    def at(self, vector: list[int]) -> int:
        """A positive multiple of its value, at a vector from `Checker.require_point`."""
        return sum(a * vector[j] for j, a in self.terms.items())


System = dict[str, Inequality]


def require(holds: object, fault: str) -> None:
    if not holds:
        raise VerificationError(f"The proof does not hold for this problem: {fault}.")


@functools.lru_cache(maxsize=2**16)
def decimal(number: float) -> Fraction:
    """The shortest decimal that gives this float, so that 0.1 is one tenth."""
    return Fraction(repr(float(number)))


def over_one_denominator(numbers: Any) -> tuple[list[int], int]:
    pairs = [number.as_integer_ratio() for number in numbers]
    unit = 1
    for bottom in {bottom for _, bottom in pairs}:
        unit = math.lcm(unit, bottom)
        require(unit.bit_length() <= MOST_BITS, "its fractions have no common denominator of use")
    return [top * (unit // bottom) for top, bottom in pairs], unit


def affine(coefficients: Any, constant: float) -> Inequality:
    entries = {j: a for j, a in enumerate(coefficients.tolist()) if a} | {CONSTANT: constant}
    terms, unit = over_one_denominator(map(decimal, entries.values()))
    return Inequality(dict(zip(entries, terms, strict=True)), unit)


def combined(*weighted: tuple[Any, Inequality], is_strict: bool = False) -> Inequality:
    weights, unit = over_one_denominator(Fraction(weight, form.unit) for weight, form in weighted)
    terms: dict[int, int] = {}
    for weight, (_, form) in zip(weights, weighted, strict=True):
        for j, a in form.terms.items():
            terms[j] = terms.get(j, 0) + weight * a
    return Inequality(terms, unit, is_strict)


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
        sides = {"lower": region.row_lower.tolist(), "upper": region.row_upper.tolist()}
        columns, entries, starts = A.indices.tolist(), A.data.tolist(), A.indptr.tolist()
        numbers = list(filter(math.isfinite, {*entries, *sides["lower"], *sides["upper"]}))
        wholes, unit = over_one_denominator(map(decimal, numbers))
        whole = dict(zip(numbers, wholes, strict=True))
        self.system: System = {}
        for (i, place), (name, sign) in itertools.product(enumerate(places), SIGNS.items()):
            if math.isfinite(side := sides[name][i]):
                terms = {
                    columns[k]: sign * whole[entries[k]] for k in range(starts[i], starts[i + 1])
                }
                self.system[f"{place} {name}"] = Inequality(
                    terms | {CONSTANT: -sign * whole[side]}, unit
                )

    def greatest(self, form: Inequality, splits: dict[int, Bounds]) -> Fraction | float:
        """A positive multiple of the most that the form can be within the variables' bounds."""
        total = Fraction(0)
        for j, a in form.terms.items():
            end = 1 if j == CONSTANT else splits.get(j, self.bounds[j])[a > 0]
            if a and end is None:
                return math.inf
            if a and end:
                total += a * end
        return total

    def refute(self, tree: Any, more: System) -> None:
        """The tree comes as a list: a split, then all of its lower half, then its upper half."""
        system = self.system | more
        leaves = sum(isinstance(node, dict) for node in tree)
        require(2 * leaves > len(tree), "its tree leaves a part of the region out")
        splits: dict[int, Bounds] = {}
        trail: list[tuple[int, Bounds]] = []  # what each split on the way to this node replaced
        waiting: list[tuple[int, dict[int, Bounds]]] = [(0, {})]  # each half, with its depth
        is_crossed = any(_crosses(each) for each in self.bounds)
        for node in tree:
            require(waiting, "its tree goes on after the last leaf")
            depth, half = waiting.pop()
            while len(trail) > depth:
                splits.update([trail.pop()])
            trail += [(j, splits.get(j, self.bounds[j])) for j in half]
            splits |= half
            if not isinstance(node, dict):
                j, k = node
                require(0 <= j < len(self.whole) and self.whole[j], f"variable {j} is no integer")
                require(k == math.floor(k), "a split is not at a whole number")
                low, high = splits.get(j, self.bounds[j])
                above = k + 1 if low is None else max(low, k + 1)
                below = k if high is None else min(high, k)
                waiting += (len(trail), {j: (above, high)}), (len(trail), {j: (low, below)})
            elif not (is_crossed or any(map(_crosses, splits.values()))):
                require(node.keys() <= system.keys(), "a leaf uses an inequality that is not there")
                require(all(y > 0 for y in node.values()), "a multiplier is not positive")
                most = self.greatest(
                    combined(*((y, system[name]) for name, y in node.items())), splits
                )
                is_strict = any(system[name].is_strict for name in node)
                require(most < 0 or (most == 0 and is_strict), "a leaf is no contradiction")

    def require_point(self, what: str, x: Any, rows: System, is_ray: bool = False) -> list[int]:
        """Returns it in whole numbers. A ray must keep every row and bound from any point."""
        require(x is not None and len(x) == len(self.whole), f"the {what} has the wrong length")
        for j, (low, high) in enumerate(self.bounds):
            holds = low is None or x[j] >= (0 if is_ray else low)
            holds &= high is None or x[j] <= (0 if is_ray else high)
            require(holds, f"the {what} breaks a bound of variable {j}")
            require(not self.whole[j] or x[j].denominator == 1, f"the {what} is not whole in {j}")
        vector, _ = over_one_denominator([*x, 0 if is_ray else 1])
        for name, row in rows.items():
            require(row.at(vector) >= 0, f"the {what} breaks row {name}")
        return vector

    def add_ratio_constraints(self, signs: Any, x: Any) -> None:
        """Each is multiplied by its denominator, whose sign is proven on the rows before it."""
        require(
            sorted(each.row for each in signs) == sorted(self.ratios), "a ratio row has no sign"
        )
        own, dependent = dict(self.system), []
        for each in signs:
            ratio, sign = self.ratios[each.row], each.sign
            top, bottom = affine(ratio.c, ratio.alpha), affine(ratio.d, ratio.beta)
            require(sign in (1, -1), "a sign is neither 1 nor -1")
            self.refute(each.tree, {"denominator": combined((-sign, bottom), is_strict=True)})
            used = {name for node in each.tree if isinstance(node, dict) for name in node}
            # A denominator that is always zero has both signs. It is taken as positive, unless
            # the bounds alone make it negative.
            if self.greatest(bottom, {}) <= 0 < self.greatest(combined((-1, bottom)), {}):
                require(sign < 0, "the bounds make a denominator negative")
            elif used - own.keys() - {"denominator"}:
                dependent.append((each, combined((sign, bottom))))
            elif sign < 0:
                witness = self.require_point("witness", each.witness, own)
                require(bottom.at(witness) < 0, "a witness has no negative denominator")
            for name, way, side in ("lower", sign, ratio.lb), ("upper", -sign, ratio.ub):
                if math.isfinite(side):
                    row = combined((way, top), (-way * decimal(side), bottom))
                    self.system[f"{each.row} {name}"] = row
        # Other ratio rows can hold a denominator at zero, and so lend it either sign. A point that
        # holds all of them and has this sign shows that no other order gives another.
        for each, signed in dependent:
            others = {k: row for k, row in self.system.items() if k.split()[0] != str(each.row)}
            for point in x, each.witness:
                with contextlib.suppress(VerificationError):
                    if signed.at(self.require_point("witness", point, others)) > 0:
                        break
            else:
                require(False, "a sign that rests on other ratio rows has no witness")


def _crosses(bounds: Bounds) -> bool:
    return bounds[0] is not None and bounds[1] is not None and bounds[0] > bounds[1]


def check(proof: Any, problem: Any) -> None:
    """Raises `VerificationError` unless the proof's status and value are the problem's."""
    checker, status = Checker(problem), proof.status
    checker.add_ratio_constraints(proof.ratio_signs, proof.x)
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
    if has_value:
        for side in open_sides:
            way = direction * side
            better = combined(
                (way * proof.value, bottom), (-way, top), is_strict=status == "optimal"
            )
            counts = combined((side, bottom), is_strict=True)
            checker.refute(proof.unbeaten.get(side, ()), {"denominator": counts, "better": better})

    # The value is reached, or approached.
    x = checker.require_point("point", proof.x, checker.system)
    side = (bottom.at(x) > 0) - (bottom.at(x) < 0)
    require(side in sides, "the point's denominator does not count")
    if status == "optimal":
        require(
            combined((proof.value, bottom), (-1, top)).at(x) == 0, "the point has another value"
        )
    elif status == "not_attained":
        ray = checker.require_point("ray", proof.ray, checker.system, is_ray=True)
        require(side * bottom.at(ray) > 0, "the denominator does not grow along the ray")
        require(
            combined((proof.value, bottom), (-1, top)).at(ray) == 0, "the ray has another limit"
        )
    else:  # D is zero along a ray, or at a pole that the segment from x leads to, and N is not
        end = proof.pole if proof.ray is None else proof.ray
        vector = checker.require_point("ray or pole", end, checker.system, proof.ray is not None)
        moves = any(proof.x[j] != end[j] for j, is_whole in enumerate(checker.whole) if is_whole)
        require(proof.ray is not None or not moves, "the pole has other integers than the point")
        require(bottom.at(vector) == 0, "the denominator is not zero at the ray or pole")
        require(direction * side * top.at(vector) < 0, "the ratio does not run off that way")
