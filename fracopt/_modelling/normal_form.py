"""The one shape that every spelling of a ratio is brought to."""

from __future__ import annotations

import functools
import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import attrs

from fracopt._errors import UnsupportedError
from fracopt._problems.direction import Direction
from fracopt._sets.linear.numerics.residues import as_short_decimal, rounding_of, total_as_meant

Ratio: TypeAlias = tuple["NormalForm", "NormalForm"]

CONSTANT = -1  # the key of the constant, beside the columns of the terms
MULTIPLIES_VARIABLES = (
    "multiplies variables. Where r * D == N or t * D <= N stands for a ratio, "
    "write r == N / D or t <= N / D"
)


@attrs.frozen(eq=False)
class Condition:
    """An affine form that must not be zero. For a logarithm, `argument` must be positive too."""

    form: NormalForm
    argument: NormalForm | None = None


@attrs.frozen(eq=False, slots=False)
class NormalForm:
    """An affine function plus ratios of affine functions, or the greatest or least of such sums.

    A sum may also hold logarithms of ratios, and products of ratios.

    `NormalForm({3: 2.0}, 1.0)` is 2·x₃ + 1. Anything else is made from those and from numbers
    by `+`, `-`, `*`, `/`, `abs`, `log`, `sum`, `greatest` and `least`. These merge the terms whose
    denominators are multiples of each other, and leave nothing of terms that cancel as typed.
    A result with no such form is an `UnsupportedError`, whose words go on from "A term ...".
    A form remembers what it was divided by, so a point at which that is zero never counts.
    A denominator that is one object is read once, however many terms share it.

    Examples:
        >>> import fracopt
        >>> x, y = fracopt.NormalForm({0: 1.0}), fracopt.NormalForm({1: 1.0})
        >>> (x + 2 * y - 0.7 * x - 0.3 * x).terms
        {1: 2.0}
    """

    terms: Mapping[int, float] = attrs.Factory(dict)
    constant: float = 0.0
    ratios: Mapping[Hashable, Ratio] = attrs.field(factory=dict, kw_only=True)
    logs: tuple[tuple[float, NormalForm], ...] = attrs.field(default=(), kw_only=True)
    """Each logarithm's weight and argument."""
    products: tuple[tuple[float, tuple[Ratio, ...]], ...] = attrs.field(default=(), kw_only=True)
    """Each product's weight and factors."""
    per: NormalForm | None = attrs.field(default=None, kw_only=True, repr=False)
    """On the argument of a logarithm: the affine form that the logarithm is divided by."""
    pieces: tuple[NormalForm, ...] = attrs.field(default=(), kw_only=True)
    extreme: int = attrs.field(default=0, kw_only=True)  # 1 for the greatest piece, −1 the least
    errors: Mapping[int, float] = attrs.field(factory=dict, kw_only=True, repr=False)
    """By how much rounding may have moved each coefficient, and the constant under the key −1."""
    domain: tuple[Any, ...] = attrs.field(default=(), kw_only=True, repr=False)
    """Each `Condition` for it to have a value, within nested tuples, which cost nothing to join."""

    @property
    def is_affine(self) -> bool:
        """Whether it has only `terms` and a `constant`."""
        return not (self.ratios or self.pieces or self.logs or self.products)

    @property
    def is_constant(self) -> bool:
        """Whether it has no variables."""
        return self.is_affine and not self.terms

    @classmethod
    def of_total(cls, total: float) -> NormalForm:
        """A constant that a library may have added up, as the short decimal that it nearly is."""
        return cls(constant=as_short_decimal(total))

    @classmethod
    def sum(cls, weighted: Iterable[tuple[float, NormalForm]]) -> NormalForm:
        """The sum of weight·form over the pairs."""
        return cls._sum(weighted, 0.0)

    @classmethod
    def _sum(cls, weighted: Iterable[tuple[float, NormalForm]], doubt: float) -> NormalForm:
        """`doubt` is the relative error that the weights bring, from sums that made them."""
        addends: dict[int, list[float]] = {}
        errors: dict[int, float] = {}
        shared: dict[Hashable, tuple[NormalForm, list[tuple[float, NormalForm]]]] = {}
        extremes = []
        logs: list[tuple[float, NormalForm]] = []
        products: list[tuple[float, tuple[Ratio, ...]]] = []
        domains = []
        for weight, form in weighted:
            if form.domain:
                domains.append(form.domain)
            if not weight:
                continue
            if form.pieces:
                extremes.append((weight, form))
            if form.logs or form.products:
                logs += [(weight * own, argument) for own, argument in form.logs]
                products += [(weight * own, factors) for own, factors in form.products]
            for key, number in (*form.terms.items(), (CONSTANT, form.constant)):
                if term := weight * number:
                    addends.setdefault(key, []).append(term)
                    inherited = abs(weight) * form.errors.get(key, 0.0) + doubt * abs(term)
                    errors[key] = errors.get(key, 0.0) + inherited + rounding_of(term)
            for direction, (top, bottom) in form.ratios.items():
                first, tops = shared.setdefault(direction, (bottom, []))
                tops.append((weight * (first._pivot / bottom._pivot), top))
        totals = {key: total_as_meant(terms, errors[key]) for key, terms in addends.items()}
        rest = cls(
            {key: total for key, total in totals.items() if total and key != CONSTANT},
            totals.get(CONSTANT, 0.0),
            errors={key: error for key, error in errors.items() if totals[key]},
            ratios={key: (cls._sum(tops, doubt), bottom) for key, (bottom, tops) in shared.items()},
            logs=tuple(logs),
            products=tuple(products),
            domain=tuple(domains),
        )
        if not extremes:
            return rest
        if len(extremes) > 1:
            raise UnsupportedError(
                "adds up absolute values, maxima or minima; state the worst of them instead"
            )
        weight, form = extremes[0]
        return cls._extreme(
            form.extreme if weight > 0 else -form.extreme,
            [cls.sum([(weight, piece), (1.0, rest)]) for piece in form.pieces],
        )

    @classmethod
    def greatest(cls, forms: Sequence[NormalForm]) -> NormalForm:
        """The maximum of the forms."""
        return cls._extreme(1, forms)

    @classmethod
    def least(cls, forms: Sequence[NormalForm]) -> NormalForm:
        """The minimum of the forms."""
        return cls._extreme(-1, forms)

    @classmethod
    def _extreme(cls, extreme: int, forms: Sequence[NormalForm]) -> NormalForm:
        if len(forms) == 1 or all(form.is_constant for form in forms):
            return max(forms, key=lambda form: extreme * form.constant)._within(*forms)
        if any(form.extreme == -extreme for form in forms):
            raise UnsupportedError("has a maximum within a minimum, or the reverse")
        pieces = tuple(piece for form in forms for piece in form.pieces or (form,))
        return cls(pieces=pieces, extreme=extreme)._within(*forms)

    def _within(self, *operands: NormalForm, conditions: Iterable[Condition] = ()) -> NormalForm:
        """The same function, but only where the operands have a value and the conditions hold."""
        own = self.domain
        more = [each.domain for each in operands if each.domain and each.domain is not own]
        more += [(each,) for each in conditions if each.form.terms]
        return attrs.evolve(self, domain=(own, *more)) if more else self

    def log(self) -> NormalForm:
        """Its natural logarithm."""
        if self.pieces:
            return self._extreme(self.extreme, [piece.log() for piece in self.pieces])._within(self)
        if self.is_constant:
            if self.constant <= 0:
                raise UnsupportedError("takes the logarithm of a number that is not positive")
            return NormalForm(constant=math.log(self.constant))._within(self)
        if (product := self.as_product()) is None or product[0] < 0:
            raise UnsupportedError(
                "takes the logarithm of something other than a ratio of linear expressions, or a "
                "product of such ratios"
            )
        conditions = [Condition(top, self) for top, _ in product[1]]
        return NormalForm(logs=((1.0, self),))._within(self, conditions=conditions)

    def __neg__(self) -> NormalForm:
        return self.sum([(-1.0, self)])

    def __abs__(self) -> NormalForm:
        return self.greatest([self, -self])

    def __add__(self, other: NormalForm | float) -> NormalForm:
        return self.sum([(1.0, self), (1.0, _as_form(other))])

    def __radd__(self, other: float) -> NormalForm:
        return self + other

    def __sub__(self, other: NormalForm | float) -> NormalForm:
        return self.sum([(1.0, self), (-1.0, _as_form(other))])

    def __rsub__(self, other: float) -> NormalForm:
        return _as_form(other) - self

    def __rmul__(self, other: float) -> NormalForm:
        return self * other

    def __rtruediv__(self, other: float) -> NormalForm:
        return _as_form(other) / self

    def __mul__(self, other: NormalForm | float) -> NormalForm:
        other = _as_form(other)
        return self._times(other)._within(self, other)

    def _times(self, other: NormalForm) -> NormalForm:
        for factor, form in ((self, other), (other, self)):
            if factor.is_constant:
                return self._sum([(factor.constant, form)], factor._doubt)
        if self.pieces or other.pieces:
            raise UnsupportedError(
                "multiplies or divides an absolute value, maximum or minimum by a variable; "
                "put the whole ratio inside it"
            )
        if self.logs or other.logs:
            return self._logs_times(other) if self.logs else other._logs_times(self)
        first, second = self.as_product(), other.as_product()
        if not self.products and not other.products:
            try:
                return self.sum(_product(a, b) for a in self.addends() for b in other.addends())
            except UnsupportedError:
                if self.is_affine and other.is_affine:
                    raise
        if first is None or second is None:
            raise UnsupportedError(MULTIPLIES_VARIABLES)
        return NormalForm(products=((first[0] * second[0], first[1] + second[1]),))

    def _logs_times(self, factor: NormalForm) -> NormalForm:
        """A logarithm may be divided by one linear expression, as a rate is by a power."""
        ratio = factor.as_ratio()
        if ratio is None or ratio[0].terms or any(argument.per for _, argument in self.logs):
            raise UnsupportedError(
                "multiplies a logarithm by a variable, or divides it by more than one linear "
                "expression"
            )
        top, bottom = ratio
        logs = [(w * top.constant, attrs.evolve(each, per=bottom)) for w, each in self.logs]
        return NormalForm(logs=tuple(logs)) + attrs.evolve(self, logs=())._times(factor)

    def __truediv__(self, other: NormalForm | float) -> NormalForm:
        other = _as_form(other)
        if other.is_constant:
            if not other.constant:
                raise UnsupportedError("divides by zero")
            return self._sum([(1 / other.constant, self)], other._doubt)._within(other)
        if (ratio := other.as_ratio()) is None:
            raise UnsupportedError("divides by more than one linear expression or ratio")
        quotient = self._times(_over(ratio[1], ratio[0]))
        return quotient._within(self, other, conditions=[Condition(ratio[0])])

    def addends(self) -> list[Ratio]:
        """Its ratios, and its affine part over 1 unless that is zero."""
        whole = (
            self if self.is_affine else NormalForm(self.terms, self.constant, errors=self.errors)
        )
        addends = list(self.ratios.values())
        if self.terms or self.constant:
            addends.append((whole, ONE))
        return addends

    def as_ratio(self) -> Ratio | None:
        """Its numerator and denominator, if it is one ratio."""
        if self.is_affine:
            return self, ONE
        if self.terms or self.logs or self.products or len(self.ratios) != 1:
            return None
        ((top, bottom),) = self.ratios.values()
        return self.sum([(1.0, top), (self.constant, bottom)]) if self.constant else top, bottom

    def as_product(self) -> tuple[float, tuple[Ratio, ...]] | None:
        """Its weight and its factors, if it is one ratio or one product."""
        if ratio := self.as_ratio():
            return 1.0, (ratio,)
        is_alone = len(self.products) == 1 and not self.logs and not self.addends()
        return self.products[0] if is_alone else None

    def at(self, x: Any, known: dict[int, float]) -> float:
        """Its value, NaN where a denominator is zero. `known` keeps those of shared parts."""
        if id(self) not in known:
            value = self.constant + sum(c * x[column] for column, c in self.terms.items())
            for top, bottom in self.ratios.values():
                value += top.at(x, known) / (bottom.at(x, known) or math.nan)
            for weight, argument in self.logs:
                inside = argument.at(x, known)
                if argument.per is not None:
                    weight /= argument.per.at(x, known) or math.nan
                value += weight * (-math.inf if inside <= 0 else math.log(inside))
            for weight, factors in self.products:
                value += weight * math.prod(
                    top.at(x, known) / (bottom.at(x, known) or math.nan) for top, bottom in factors
                )
            if self.pieces:
                value = self.extreme * max(self.extreme * p.at(x, known) for p in self.pieces)
            known[id(self)] = float(value)
        return known[id(self)]

    @property
    def _doubt(self) -> float:
        """The relative error of a constant."""
        return self.errors.get(CONSTANT, 0.0) / abs(self.constant or 1.0)

    @functools.cached_property
    def _pivot(self) -> float:
        return self.terms[min(self.terms)]

    @functools.cached_property
    def _direction(self) -> Hashable:
        """The same for all multiples of an affine form."""
        return Direction({**self.terms, CONSTANT: self.constant}, self._pivot)


ONE = NormalForm(constant=1.0)


def _as_form(value: NormalForm | float) -> NormalForm:
    return value if isinstance(value, NormalForm) else NormalForm(constant=float(value))


def _over(top: NormalForm, bottom: NormalForm) -> NormalForm:
    if bottom.is_constant:
        return top / bottom
    return NormalForm(ratios={bottom._direction: (top, bottom)})


def _product(first: Ratio, second: Ratio) -> tuple[float, NormalForm]:
    """A weight and a form, as the product of two ratios of which enough is constant or cancels."""
    tops, bottoms, weight = [first[0], second[0]], [first[1], second[1]], 1.0
    for k in (0, 1):
        top, bottom = tops[k], bottoms[1 - k]
        # A lone N over a multiple of itself stays a ratio, so that its zeros still do not count.
        is_crowded = all(f.terms for f in tops) or all(f.terms for f in bottoms)
        if is_crowded and top.terms and bottom.terms and top._direction == bottom._direction:
            weight *= top._pivot / bottom._pivot
            tops[k] = bottoms[1 - k] = ONE
    if all(f.terms for f in tops) or all(f.terms for f in bottoms):
        raise UnsupportedError(MULTIPLIES_VARIABLES)
    (factor, top), (divisor, bottom) = (
        sorted(side, key=lambda form: bool(form.terms)) for side in (tops, bottoms)
    )
    return weight * factor.constant / divisor.constant, _over(top, bottom)
