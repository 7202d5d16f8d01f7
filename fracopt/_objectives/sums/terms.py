"""The terms of a sum, in the problem's variables or in homogeneous ones."""

from __future__ import annotations

import functools

import attrs
import numpy as np
import scipy.sparse as sp

from fracopt._objectives.sums.arrays import (
    Entries,
    Floats,
    Indices,
    Matrix,
    assembled,
    compact,
    dense,
    entries_of,
    rounded,
)
from fracopt._objectives.sums.tolerances import CANCELLED, LARGEST_LOG
from fracopt._problems.linear import Problem
from fracopt._problems.region import Region

_ALL = slice(None)


@attrs.frozen(eq=False)
class Terms:
    """The ratios (C·x + alpha) / (D·x + beta). `labels` are their rows in the user's problem.

    Each term is a rising function of its ratio, which here is the ratio itself.
    """

    C: Matrix
    alpha: Floats
    D: Matrix
    beta: Floats
    region: Region
    labels: list[int]

    def of(self, ratios: Floats, rows: Indices | slice = _ALL) -> Floats:
        """The terms in these rows, given their ratios."""
        return ratios

    def least_of(self, ratios: Floats, rows: Indices) -> Floats:
        """The same, less what rounding may add."""
        return ratios

    def ratios_for(self, values: Floats) -> Floats:
        """The ratios at which the terms have these values."""
        return values

    def ratio_sizes(self, x: Floats | None, term_size: float) -> Floats | float:
        """Typical magnitudes of the ratios, given any good point and that of the terms."""
        return term_size

    def slopes(self, ratios: Floats) -> Floats:
        """The derivative of each term by its ratio."""
        return np.ones(len(ratios))

    def size(self, x: Floats, noise: Floats | float = 0.0) -> float:
        """What rounding in the sum scales with; ∞ if a D is zero to within this relative noise."""
        bottom, (top_size, bottom_size) = self.at(x)[1], self.sizes_at(x)
        return np.inf if (bottom <= noise * bottom_size).any() else float((top_size / bottom).sum())

    def falls_towards(self, end: Floats, start: Floats, noise: float) -> bool:
        """Whether the sum goes to −∞ on the way to this point, from one with these denominators.

        Near the end, the ratios whose D is 0 there outgrow the rest, each as N(end) / D(start).
        """
        (top, bottom), (top_size, bottom_size) = self.at(end), self.sizes_at(end)
        weights = (rounded(bottom, bottom_size) == 0) / start
        return bool(weights @ top < -noise * (weights @ top_size))

    def at(self, x: Floats) -> tuple[Floats, Floats]:
        """The numerators and the denominators, at one point or at each row of x."""
        return (self.C @ x.T).T + self.alpha, (self.D @ x.T).T + self.beta

    def sizes_at(self, x: Floats) -> tuple[Floats, Floats]:
        """The sums of the magnitudes of their terms, which rounding scales with."""
        return self.magnitudes.at(abs(x))

    def ratios(self, x: Floats, least: Floats | float = 0.0) -> Floats:
        """Each N/D likewise; +∞ where D is not above `least`, or x is NaN."""
        return quotients(*self.at(x), least)

    def values(self, x: Floats, least: Floats | float = 0.0) -> Floats:
        """Each term likewise."""
        return self.of(self.ratios(x, least))

    def gradient(self, x: Floats) -> Floats:
        top, bottom = self.at(x)
        weights = self.slopes(ratios := top / bottom) / bottom
        gradient: Floats = weights @ self.C - (weights * ratios) @ self.D
        return gradient

    def reach(self, x: Floats) -> Floats:
        """How far each variable can move before some denominator changes by its own size."""
        (i, j, _, d), rates = self.entries, np.zeros(len(x))
        np.maximum.at(rates, j, abs(d) / self.at(x)[1][i])
        return quotients(np.ones(len(x)), rates)

    def totals(self, x: Floats) -> Floats:
        """Every N, every D and every row's activity, at one point or at each row of x."""
        totals: Floats = x @ self.columns
        totals[..., : 2 * len(self.beta)] += np.concatenate([self.alpha, self.beta])
        return totals

    @functools.cached_property
    def columns(self) -> Matrix:
        """A row for each variable, with its coefficients in those totals."""
        (p, n), A = self.C.shape, self.region.A
        blocks = entries_of(self.C), entries_of(self.D, p), entries_of(A, 2 * p)
        return compact(assembled((n, 2 * p + A.shape[0]), *((j, i, v) for i, j, v in blocks)))

    def row(self, i: int) -> tuple[Floats, Floats]:
        """The coefficients of numerator i and of denominator i."""
        return dense(self.C[[i]])[0], dense(self.D[[i]])[0]

    @functools.cached_property
    def magnitudes(self) -> Terms:
        C, alpha, D, beta = map(abs, (self.C, self.alpha, self.D, self.beta))
        return Terms(C, alpha, D, beta, self.region, self.labels)

    @functools.cached_property
    def entries(self) -> tuple[Indices, Indices, Floats, Floats]:
        """The rows and columns at which C or D is not zero, and the values of both there."""
        i, j, _ = entries_of(self.magnitudes.C + self.magnitudes.D)
        return i, j, dense(self.C[i, j]).ravel(), dense(self.D[i, j]).ravel()

    def typical(self) -> Problem:
        """A ratio with the magnitudes of all, from which the core can choose units."""
        own = self.magnitudes
        sizes = own.D.sum(axis=1) + own.beta
        weights = 1 / np.where(sizes, sizes, 1.0)
        alpha, beta = float(weights @ own.alpha), float(weights @ own.beta)
        return Problem(weights @ own.C, weights @ own.D, alpha=alpha, beta=beta, region=self.region)


@attrs.frozen(eq=False)
class LogTerms(Terms):
    """The terms −weights·log(−N/D), with positive weights. A point counts where N < 0 < D."""

    weights: Floats

    def of(self, ratios: Floats, rows: Indices | slice = _ALL) -> Floats:
        logs = np.log(-ratios, np.full(ratios.shape, -np.inf), where=ratios < 0)
        values: Floats = -self.weights[rows] * logs
        return values

    def least_of(self, ratios: Floats, rows: Indices) -> Floats:
        values = self.of(ratios, rows)
        return values * (1 - CANCELLED * np.sign(values))

    def ratios_for(self, values: Floats) -> Floats:
        ratios: Floats = -np.exp((-values / self.weights).clip(-LARGEST_LOG, LARGEST_LOG))
        return ratios

    def ratio_sizes(self, x: Floats | None, term_size: float) -> Floats | float:
        return 1.0 if x is None else -self.ratios(x)

    def slopes(self, ratios: Floats) -> Floats:
        return self.weights / np.maximum(-ratios, np.exp(-LARGEST_LOG))

    def size(self, x: Floats, noise: Floats | float = 0.0) -> float:
        forms, sizes = np.array(self.at(x)) * [[-1], [1]], np.array(self.sizes_at(x))
        if (forms <= noise * sizes).any():
            return np.inf
        return float(self.weights @ (sizes / forms).sum(axis=0) + abs(self.values(x)).sum())

    def falls_towards(self, end: Floats, start: Floats, noise: float) -> bool:
        """Each N or D that is 0 at the end adds or takes away the logarithm of the distance."""
        (top, bottom), (top_size, bottom_size) = self.at(end), self.sizes_at(end)
        rising = self.weights @ (top >= -noise * top_size)
        return bool(self.weights @ (rounded(bottom, bottom_size) == 0) > (1 + noise) * rising)


def quotients(top: Floats, bottom: Floats, least: Floats | float = 0.0) -> Floats:
    ratios: Floats = np.divide(top, bottom, np.full(top.shape, np.inf), where=bottom > least)
    return ratios


def least_on_box(entries: Entries, constants: Floats, lower: Floats, upper: Floats) -> Floats:
    """The least of each linear form between these bounds, less what rounding may have added."""
    i, j, values = entries
    parts = values * np.where(values > 0, lower[j], upper[j])
    total, size = (np.bincount(i, v, len(constants)) for v in (parts, abs(parts)))
    least: Floats = constants + total - CANCELLED * (size + (size > 0) * abs(constants))
    return least


def homogenised(terms: Terms, weights: Floats) -> Terms:
    """Charnes and Cooper's variables (y, s) = (x, 1) / (weights·D), which change no ratio.

    The points with s = 0 are the region's rays.
    """
    C, D = (
        np.hstack([M, v[:, None]])
        if isinstance(M, np.ndarray)
        else sp.hstack([M, sp.csr_array(v[:, None])], "csr")
        for M, v in ((terms.C, terms.alpha), (terms.D, terms.beta))
    )
    cone, _ = terms.region.homogenised(weights @ terms.D, float(weights @ terms.beta))
    return attrs.evolve(terms, C=C, alpha=0 * terms.alpha, D=D, beta=0 * terms.beta, region=cone)
