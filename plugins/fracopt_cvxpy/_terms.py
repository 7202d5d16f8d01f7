"""An expression as the list of its terms, which are added up only once, when it is complete.

Only then is it known which of them cancel. The list is an `Affine` with no offset: a constant
term is an entry in the column `CONSTANT`.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from fracopt import Affine
from fracopt.rounding import as_typed, error_of_sum, sums

CONSTANT = -1
_FEW_TERMS = 100_000  # of a product; more would take longer to list than the model takes to solve
_HARMLESS = 1e-13  # relative: a coefficient that plain addition gets this nearly right is right


def constant_terms(values: Any) -> Affine:
    rows = np.flatnonzero(values)
    return Affine(rows, np.full(len(rows), CONSTANT), values[rows], np.zeros(len(values)))


def product(factor: Any, terms: Affine) -> Affine:
    """The terms of the matrix `factor` times the expression."""
    left = Affine.of(factor, np.zeros(factor.shape[0]))
    if np.array_equal(terms.rows, np.arange(len(terms))):  # a term a row, as a variable has
        values = left.values * terms.values[left.columns]
        return Affine(left.rows, terms.columns[left.columns], values, left.offset)
    if np.bincount(terms.rows, minlength=len(terms))[left.columns].sum() <= _FEW_TERMS:
        each = terms.taken(left.columns).times(left.values)
        return Affine(left.rows[each.rows], each.columns, each.values, left.offset)
    # There are too many terms to list, so these are added up now.
    right, counts = as_map(terms), np.bincount(left.rows, minlength=len(left))
    errors = error_of_sum(left.sizes(right.offset), counts)
    constants = constant_terms(as_typed(left.at(right.offset), errors))
    if np.array_equal(right.rows, np.arange(len(right))):
        return Affine.total([product(factor, right.linear()), constants])
    A, B = left.matrix(len(right)), right.matrix(right.columns.max(initial=0) + 1)
    totals = Affine.of(A @ B, left.offset)
    if len(totals.rows):
        sizes = (abs(A) @ abs(B)).sorted_indices()[totals.rows, totals.columns]
        totals.values[:] = as_typed(totals.values, error_of_sum(sizes, counts[totals.rows]))
    return Affine.total([totals, constants])


def repeated(terms: Affine, rows: Any) -> Affine:
    """These rows of the expression. One that comes often, as a mean does, is added up first."""
    if np.array_equal(rows, np.arange(len(terms))):
        return terms
    counts = np.bincount(terms.rows, minlength=len(terms))
    if counts[rows].sum() > len(terms.rows) + _FEW_TERMS // 100:
        terms = added_up(terms)[0]
    return terms.taken(rows)


def _by_place(terms: Affine) -> tuple[Affine, Any]:
    """The terms in order of row and column, and for each whether it is the first at its place."""
    places = terms.rows * (terms.columns.max(initial=0) + 1 - CONSTANT) + terms.columns
    if (places[1:] < places[:-1]).any():
        order = np.argsort(places, kind="stable")
        places = places[order]
        terms = Affine(terms.rows[order], terms.columns[order], terms.values[order], terms.offset)
    is_first = np.ones(len(places), dtype=bool)
    is_first[1:] = places[1:] > places[:-1]
    return terms, is_first


def added_up(terms: Affine) -> tuple[Affine, Any]:
    """One term a place, none of them zero, in the order of the rows; and the error of each."""
    width = terms.columns.max(initial=0) + 1 - CONSTANT
    if len(terms.rows) > max(len(terms) * width, _FEW_TERMS // 100):  # dense, so no sort is needed
        places = terms.rows * width + terms.columns - CONSTANT
        totals, errors = sums(places, terms.values, len(terms) * width)
        rows, columns = np.divmod(kept := np.flatnonzero(totals), width)
        return Affine(rows, columns + CONSTANT, totals[kept], terms.offset), errors[kept]
    terms, is_first = _by_place(terms)
    values, errors = terms.values, np.zeros(len(is_first))
    if is_first.all() and values.all():
        return terms, errors
    values, errors = sums(np.cumsum(is_first) - 1, values, is_first.sum())
    kept = np.flatnonzero(is_first)[values != 0]
    total = Affine(terms.rows[kept], terms.columns[kept], values[values != 0], terms.offset)
    return total, errors[values != 0]


def as_map(terms: Affine) -> Affine:
    """Added up, with the constants as the offset."""
    varies = terms.columns != CONSTANT
    rows, constants = terms.rows[~varies], terms.values[~varies]
    offset = np.zeros(len(terms))
    offset[rows] = constants
    if (rows[1:] <= rows[:-1]).any():  # a row may have several
        offset = sums(rows, constants, len(terms))[0]
    return added_up(
        Affine(terms.rows[varies], terms.columns[varies], terms.values[varies], offset)
    )[0]


def leaves_residues(terms: Affine) -> bool:
    """Whether plain addition would give some coefficient another value than it has as typed."""
    terms, is_first = _by_place(terms)
    is_shared = ~(is_first & np.append(is_first[1:], True))
    if not is_shared.any():
        return False
    groups, values = np.cumsum(is_first[is_shared]) - 1, terms.values[is_shared]
    typed = sums(groups, values, groups[-1] + 1)[0]
    return bool((np.abs(np.bincount(groups, values) - typed) > _HARMLESS * np.abs(typed)).any())
