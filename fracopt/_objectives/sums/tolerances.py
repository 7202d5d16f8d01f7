"""The tolerances of the search, each with its reason.

"Relative" means against the sum of the magnitudes of the terms that make up a quantity.
"""

CANCELLED = 1e-14
"""Relative. Two coefficients that differ by less are the same number, rounded twice."""

ROUNDING = 1e-12
"""Relative. A sum this small is zero, as it is in the core."""

ZERO_GAP = 1e-11
"""Relative. A value of 0 has no relative gap, so its bound is proven to what duals can resolve."""

LP_ERROR = 1e-9
"""Relative. What an LP's point may be off by. A tightened side is left loose by as much."""

WHOLE = 1e-6
"""An integer variable this near a whole number is branched on only if nothing else is left."""

HORIZON = 1e6
"""A denominator this many times above or below its usual size is taken for infinite, or for 0."""

LARGEST_LOG = 200.0
"""The logarithm of a ratio is taken for infinite beyond this, so that no product overflows."""
