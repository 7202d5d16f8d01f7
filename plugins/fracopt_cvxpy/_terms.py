"""An expression as the list of its terms, which are added up only once, when it is complete.

Only then is it known which of them cancel. The list is an `Affine` with no offset: a constant
term is an entry in the column `CONSTANT`.
"""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np
import scipy.sparse as sp

from fracopt_cvxpy._entries import Affine
from fracopt_cvxpy._rounding import as_typed, error_of_sum, sums

CONSTANT = -1
_FEW_TERMS = 10_000  # listing this many is quicker than a product of SciPy's matrices


def constant_terms(values: Any) -> Affine:
    rows = np.flatnonzero(values)
    return Affine(rows, np.full(len(rows), CONSTANT), values[rows], np.zeros(len(values)))


def product(factor: Any, terms: Affine) -> Affine:
    """The terms of the matrix `factor` times the expression."""
    left = Affine.of(factor, np.zeros(factor.shape[0]))
    if np.array_equal(terms.rows, np.arange(len(terms))):  # a term a row, as a variable has
        values = left.values * terms.values[left.columns]
        return Affine(left.rows, terms.columns[left.columns], values, left.offset)
    count = np.bincount(terms.rows, minlength=len(terms))[left.columns].sum()
    if count <= _FEW_TERMS + 2 * (len(left.values) + len(terms.values)):
        each = terms.taken(left.columns).times(left.values)
        return Affine(left.rows[each.rows], each.columns, each.values, left.offset)
    # Two dense factors make too many terms to list, so these are added up now.
    right = added_up(terms)[0]
    right = attrs.evolve(right, columns=right.columns - CONSTANT)
    A, B = sp.csr_array(factor, dtype=float), right.matrix(right.columns.max(initial=0) + 1)
    totals = Affine.of(A @ B, left.offset)
    sizes = (abs(A) @ abs(B)).sorted_indices()[totals.rows, totals.columns]
    errors = error_of_sum(sizes, np.diff(A.indptr)[totals.rows]) if len(totals.rows) else 0.0
    return Affine(
        totals.rows, totals.columns + CONSTANT, as_typed(totals.values, errors), left.offset
    )


def added_up(terms: Affine) -> tuple[Affine, Any]:
    """One term a place, none of them zero, in the order of the rows; and the error of each."""
    width = terms.columns.max(initial=0) + 1 - CONSTANT
    places = terms.rows * width + (terms.columns - CONSTANT)
    order = np.argsort(places, kind="stable")
    places, values = places[order], terms.values[order]
    is_first, errors = np.diff(places, prepend=-1) > 0, np.zeros(len(values))
    if not is_first.all():
        places = places[is_first]
        values, errors = sums(np.cumsum(is_first) - 1, values, len(places))
    kept = values != 0
    rows, columns = np.divmod(places[kept], width)
    return Affine(rows, columns + CONSTANT, values[kept], terms.offset), errors[kept]


def as_map(terms: Affine) -> Affine:
    """Added up, with the constants as the offset."""
    total = added_up(terms)[0]
    varies, offset = total.columns != CONSTANT, np.zeros(len(total))
    offset[total.rows[~varies]] = total.values[~varies]
    return Affine(total.rows[varies], total.columns[varies], total.values[varies], offset)
