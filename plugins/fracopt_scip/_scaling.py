"""A sum of ratios in units that suit SCIP, whose tolerances are absolute."""

from __future__ import annotations

from typing import Any

import attrs
import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import lsqr

from fracopt import Region

_LEAST_ENTRY = 1e-7  # of the largest in its row; SCIP takes a hundredth of this for zero
_WEIGHT_OF_A_LIMIT = 0.1  # a bound or a side may be far from any point, so it says less of a unit


@attrs.frozen(eq=False)
class ScaledRows:
    """Row i, as it was stated, is sizes[i]·(A·y + constants)[i]. Its largest number here is 1."""

    A: Any
    constants: Any
    sizes: Any

    @classmethod
    def of(cls, A: Any, constants: Any, units: Any) -> ScaledRows:
        A = sp.csr_array(A @ sp.diags_array(units))
        sizes = np.maximum(abs(A).max(axis=1).toarray().ravel(), np.abs(constants))
        sizes[sizes == 0] = 1.0
        return cls(sp.csr_array(sp.diags_array(1 / sizes) @ A), constants / sizes, sizes)


@attrs.frozen(eq=False)
class ScaledSum:
    """The region, the numerators and the denominators over y = x / units."""

    units: Any
    region: Region
    numerators: ScaledRows
    denominators: ScaledRows

    @classmethod
    def of(cls, problem: Any) -> ScaledSum:
        region, units = problem.region, _units(problem)
        rows = ScaledRows.of(region.A, np.zeros(len(region.row_lower)), units)
        scaled = attrs.evolve(
            region,
            A=rows.A,
            row_lower=region.row_lower / rows.sizes,
            row_upper=region.row_upper / rows.sizes,
            lower=region.lower / units,
            upper=region.upper / units,
        )
        numerators = ScaledRows.of(problem.C, problem.alpha, units)
        return cls(units, scaled, numerators, ScaledRows.of(problem.D, problem.beta, units))

    @property
    def is_well_scaled(self) -> bool:
        """Whether SCIP sees every number. If not, it may lose points and wrongly find none."""
        region, ratios = self.region, (self.numerators, self.denominators)
        numbers = [region.A.data, region.row_lower, region.row_upper, region.lower, region.upper]
        numbers += [part for rows in ratios for part in (rows.A.data, rows.constants)]
        sizes = np.abs(np.concatenate(numbers))
        return bool((sizes[sizes > 0] >= _LEAST_ENTRY).all())


def _units(problem: Any) -> Any:
    """The units that bring the numbers in each row nearest to one another. An integer's is 1.

    This is Curtis and Reid's scaling: least squares on the numbers' logarithms, with an unknown
    for each row and each column. So the scaled data do not depend on the units they came in.
    """
    region, n = problem.region, len(problem.region.lower)
    limits = [(region.row_lower, region.row_upper), (region.lower, region.upper)]
    sides, bounds = (np.abs(np.nan_to_num(own, posinf=0, neginf=0)).max(axis=0) for own in limits)
    constants = np.concatenate([problem.alpha, problem.beta, sides, bounds])
    rows = sp.vstack([problem.C, problem.D, region.A, sp.eye_array(n)])
    numbers = sp.coo_array(sp.hstack([rows, sp.coo_array(constants[:, None])]))
    numbers.eliminate_zeros()
    is_limit = (numbers.col == n) & (numbers.row >= 2 * len(problem.beta))
    weights = np.where(is_limit, _WEIGHT_OF_A_LIMIT, 1.0)
    has_unit = np.append(~region.integrality, False)[numbers.col]
    equations = np.arange(numbers.nnz)
    of_columns = sp.coo_array(
        (weights * has_unit, (equations, numbers.col)), shape=(numbers.nnz, n + 1)
    )
    of_rows = sp.coo_array((weights, (equations, numbers.row)), shape=(numbers.nnz, len(constants)))
    targets = -weights * np.log2(np.abs(numbers.data))
    system = sp.csr_array(sp.hstack([of_columns, of_rows]))
    exponents = lsqr(system, targets, atol=1e-10, btol=1e-10, iter_lim=1000)[0]
    return np.exp2(np.round(exponents[:n]))
