"""Every tolerance of the convex path, with its reason.

"Scaled" means in the units of `scaling`, where a variable's value is near 1. "Relative" means
against the magnitudes of a quantity's terms, and for a row against its largest scaled term too.
"""

SOLVER = 1e-10
"""Scaled. What a solver is asked for, so that sums of hundreds of residuals stay below `rtol`."""

CAREFUL = 1e-13
"""Scaled. The same on a second try. It is seldom reached, but the last iterate is used anyway."""

IN_ROW = 1e-8
"""Relative. A point or a ray that breaks a row by more is not taken."""

IN_CONE = 1e-7
"""Relative. The same for CVXPY's own rows and cones, which a point was not clipped to."""

CANCELLED = 1e-14
"""Relative. What is left of terms that cancel."""

NOISE = 1e-8
"""Scaled or relative. A value this small is zero, as far as a conic solver can tell."""

WRONG_SIGN = 1e-7
"""Relative. A denominator no further below zero than this is the solver's error."""

CONVERGED = 1e-5
"""Scaled. If the dual's residuals are worth more, the optimum may be far off: there is no bound."""

SMALL_DENOMINATOR = 1e-3
"""Relative. Below this, a denominator magnifies a point's errors enough to need a test."""

VANISHING = 1e-4
"""Scaled. A t this small may be zero, and so may a D: a tangent optimum leaves √SOLVER of them."""

TINY = 1e-300
"""Stands for a size of zero that is divided by."""
