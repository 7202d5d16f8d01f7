"""What `prove` returns."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import attrs

from fracopt._analysis.proof import checker, stored
from fracopt._errors import ProblemError
from fracopt._problems.linear import Problem
from fracopt._run.trace import Status

Vector: TypeAlias = tuple[Fraction, ...]
Node: TypeAlias = tuple[int, int] | dict[str, Fraction]
"""A split (j, k) into x[j] ≤ k and x[j] ≥ k + 1, or a leaf's multipliers by inequality."""

Tree: TypeAlias = tuple[Node, ...]

_DIGITS_SHOWN = 40


class RatioSign(NamedTuple):
    """`tree` refutes the other sign of this ratio constraint's denominator."""

    row: int
    sign: int
    tree: Tree
    witness: Vector | None = None


def _exact(value: Any) -> Any:
    """So that no float, with its inexact arithmetic, reaches the checker."""
    if value is None or isinstance(value, Fraction):
        return value
    return tuple(map(_exact, value)) if hasattr(value, "__iter__") else Fraction(value)


@attrs.frozen(kw_only=True, repr=False)
class Proof:
    """The exact answer to a `Problem`, and the certificate that shows it.

    Attributes:
        status: Any but `limit`.
        value: The optimum or the limit, as a `Fraction`; None if it is not finite.
        x: A point that counts, as `Fraction`s; None if the problem is infeasible.
        ray: The direction from x that a status rests on, or None.
        pole: The point with D = 0 that an unbounded ratio runs off to, or None.
        empty: For each sign of D that no point has, the tree that shows it.
        unbeaten: For each other sign that counts, the tree that shows that no point is better.
        ratio_signs: The proven sign of each ratio constraint's denominator.
    """

    status: Status
    value: Fraction | None = attrs.field(default=None, converter=_exact)
    x: Vector | None = attrs.field(default=None, converter=_exact)
    ray: Vector | None = attrs.field(default=None, converter=_exact)
    pole: Vector | None = attrs.field(default=None, converter=_exact)
    empty: Mapping[int, Tree] = attrs.field(factory=dict)
    unbeaten: Mapping[int, Tree] = attrs.field(factory=dict)
    ratio_signs: tuple[RatioSign, ...] = ()

    @property
    def leaves(self) -> int:
        """The number of sets of multipliers in the certificate."""
        trees = [*self.empty.values(), *self.unbeaten.values(), *(s.tree for s in self.ratio_signs)]
        return sum(isinstance(node, dict) for tree in trees for node in tree)

    def check(self, problem: Problem) -> None:
        """Raise `VerificationError` unless this is that problem's answer. It calls no solver."""
        if not isinstance(problem, Problem):
            raise ProblemError(
                f"A proof is checked against a Problem, not {type(problem).__name__}."
            )
        checker.check(self, problem)

    def to_json(self) -> str:
        """The proof as text, in the format of the manual's page on proofs."""
        return stored.dumps(self)

    @classmethod
    def from_json(cls, text: str | bytes) -> Proof:
        """Read what `to_json` wrote. It is not checked yet. Bad text is a `ProblemError`."""
        fields = stored.loads(text)
        fields["ratio_signs"] = tuple(RatioSign(*each) for each in fields["ratio_signs"])
        return cls(**fields)

    def __repr__(self) -> str:
        value = "" if self.value is None else f" at {shown(self.value)}"
        leaves = "1 leaf" if self.leaves == 1 else f"{self.leaves} leaves"
        return f"<Proof: {self.status}{value}, {leaves}>"


def shown(value: Fraction) -> str:
    """The fraction itself if it is short, and else its first digits."""
    text = stored.as_text(value)
    return text if len(text) <= _DIGITS_SHOWN else f"about {stored.rounded_text(value)}"
