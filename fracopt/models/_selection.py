"""What all choices of cells or edges have in common."""

from __future__ import annotations

import math
import numbers
from abc import abstractmethod
from collections.abc import Mapping
from typing import Any, Self

import attrs
import numpy as np
import scipy.sparse as sp

from fracopt._errors import ProblemError, one_of
from fracopt._problems import arrays
from fracopt._problems.arrays import Flags, Floats, same_array
from fracopt._problems.base import SENSES, LinearModel, RatioProblem
from fracopt._problems.changes import by_position, refuse_others
from fracopt._problems.linear import Problem
from fracopt._problems.names import distinct
from fracopt._problems.region import Region


def one_for_each(name: str, d: Any, like: Floats) -> Any:
    """The denominator's weights, of which a single number is the same for every item."""
    is_single = isinstance(d, numbers.Real) or getattr(d, "ndim", None) == 0
    return np.full(like.shape, arrays.number(name, d)) if is_single else d


@attrs.frozen(kw_only=True)
class Selection(RatioProblem):
    """(c·x + alpha) / (d·x + beta) over some family of 0/1 arrays x of the shape of c."""

    c: Floats = attrs.field(eq=same_array, repr=False)
    d: Floats = attrs.field(eq=same_array, repr=False)
    alpha: float = 0.0
    beta: float = 0.0
    sense: str

    def __attrs_post_init__(self) -> None:
        one_of("sense", self.sense, SENSES)
        for name in ("alpha", "beta"):
            object.__setattr__(self, name, arrays.number(name, getattr(self, name)))

    def replace(self, **changes: Any) -> Self:
        """A new problem with another `c`, `d`, `alpha`, `beta` or `sense`.

        `c` and `d` are given whole, or as a mapping from the items that `Result.chosen` lists to
        the entries that change.
        """
        constants = ("alpha", "beta") if self.has_easy_weighted_sums else ()  # a cycle has none
        refuse_others(self, changes, ("c", "d", *constants, "sense"))
        for word in changes.keys() & {"c", "d"}:
            changes[word] = self._changed(word, changes[word])
        return attrs.evolve(self, **changes)

    def _changed(self, word: str, given: Any) -> Floats:
        new: Floats = getattr(self, word).copy()
        if isinstance(given, Mapping):
            items = self.chosen(np.ones(new.shape))
            entries = by_position(word, given, lambda: [str(item) for item in items]) or {}
            for k, value in entries.items():
                new.flat[k] = arrays.number(f"{word}[{items[k]!r}]", value)
        elif (whole := arrays.floats(word, given)).shape in ((), new.shape):
            new[...] = whole
        else:
            raise ProblemError(f"{word} has shape {whole.shape}, but {new.shape} is needed.")
        arrays.require_finite(word, new)
        new.flags.writeable = False
        return new

    def image(self, x: Any) -> tuple[float, float]:
        picked = np.asarray(x) != 0
        return float(self.c[picked].sum()) + self.alpha, float(self.d[picked].sum()) + self.beta

    def term_sizes(self, x: Any) -> tuple[float, float]:
        picked = np.asarray(x) != 0
        top, bottom = (float(np.abs(terms[picked]).sum()) for terms in (self.c, self.d))
        return top + abs(self.alpha), bottom + abs(self.beta)

    def variables_at(self, x: Any) -> dict[str, float]:
        """Under the text of each item that `chosen` could list."""
        names = distinct([str(item) for item in self.chosen(np.ones(self.c.shape))])
        return dict(zip(names, np.ravel(x).tolist(), strict=True))

    def denominator_range(self) -> tuple[float, float]:
        low = self.beta if (self.d >= 0).all() else -math.inf
        return low, self.beta if (self.d <= 0).all() else math.inf

    def flaw(self, x: Any) -> str | None:
        x = np.asarray(x)
        if x.shape != self.c.shape or not ((x == 0) | (x == 1)).all():
            return f"it is not a 0/1 array of shape {self.c.shape}"
        return None if self._holds(x == 1) else f"it is no {type(self).__name__}"

    @abstractmethod
    def _holds(self, picked: Flags) -> bool: ...

    def _model(
        self, blocks: list[tuple[list[Any], Any, Any]], upper: Any = (), whole: Any = False
    ) -> LinearModel:
        """Binary x, then more variables from 0 to `upper`; a block is (matrices, low, high)."""
        size, zeros = self.c.size, np.zeros(len(upper))
        heights = [next(m for m in matrices if m is not None).shape[0] for matrices, *_ in blocks]
        region = Region(
            arrays.matrix("A", sp.block_array([b[0] for b in blocks]), size + len(zeros)),
            np.concatenate([np.zeros(k) + b[1] for b, k in zip(blocks, heights, strict=True)]),
            np.concatenate([np.zeros(k) + b[2] for b, k in zip(blocks, heights, strict=True)]),
            np.zeros(size + len(zeros)),
            np.r_[np.ones(size), upper],
            np.r_[np.ones(size), zeros + whole] == 1,
        )
        problem = Problem(
            np.r_[self.c.ravel(), zeros],
            np.r_[self.d.ravel(), zeros],
            alpha=self.alpha,
            beta=self.beta,
            sense=self.sense,
            region=region,
        )
        return LinearModel(problem, lambda x: x[:size].reshape(self.c.shape))
