"""Every tolerance of the core, with its reason.

"Relative" means against the sum of the magnitudes of the terms that make up a quantity, which
no change of units alters. "Scaled" means in the units of `scaling.py`, where data is near 1.
"""

RTOL = 1e-7
"""The relative gap that is optimal by default. The signature of `solve` spells it out."""

# These four are shares of rtol. Only the gap that is left decides a status, so they must add up to
# no more than 1: the first three for one ratio, and the first and twice the last for minimax.
PROOF_MARGIN = 1 / 2
"""A proof is sought at a q this far below the value, where F is clearly positive if it is best."""

SOLVER_GAP = 1 / 4
"""The most that an integer solver's own gap may take from the bound."""

RAY_TIE = 1 / 4
"""The most by which a point may be worse than a ray's limit, and still be preferred."""

NEAR_A_POLE = 1 / 8
"""What a minimax bound, and again its value, may give up to stay clear of a D of zero."""

INFINITE = 1e20
"""A bound or side this large means none, as it does to SciPy, HiGHS and MPS files."""

WITHIN_REACH = 1e12
"""A side above `INFINITE` is meant if it is less than this many times its largest coefficient."""

ROUNDING = 1e-12
"""Relative. A sum this small is zero: it is what rounding leaves when the terms cancel."""

CANCELLED = 1e-14
"""Relative. The same for the difference of just two terms, or a quotient of two."""

CERTIFICATE_ROUNDING = 1e-11
"""Relative. The same for a sum of values that carry the error of a linear solve."""

LOSES_DIGITS = 1e-3
"""Relative. A sum this small has lost digits to cancellation, and is added again exactly."""

SIZEABLE = 1e-6
"""Of an expression's other terms. A tiny coefficient whose term can be this large is meant."""

FEASIBLE = 1e-9
"""Relative plus scaled. A point that breaks a row by more is solved for again."""

BARELY_FEASIBLE = 1e-7
"""What is accepted of a point once a careful solve has done no better: solvers' own default."""

INTEGRAL = 1e-5
"""A value further than this from a whole number is not a solver's rounding of one."""

LATTICE_STEPS = 10**6
"""The most steps that a largest coefficient may be. A finer step is lost in solver tolerance."""

LEAST_GAIN = 2e-8
"""Of the largest coefficient. An integer solver may overlook a smaller gain."""

DUAL_FEASIBLE = 1e-9
"""Relative. A reduced cost this small only perturbs the costs, a hundred times below `rtol`."""

CONTRADICTION = 1e-6
"""Relative. A bound that cuts off a known point by more than solver tolerance is false."""

GLOBAL_SOLVER_ERROR = 1e-5
"""Relative. By how much another tool's global search may seem to beat a true bound."""

TIE = 1e-9
"""Relative. Images, or a point's ratio and a ray's, that differ by less are the same."""

CURVE_RESOLUTION = 1e-6
"""Of a frontier's extent. A curved one has no end of supported points, so these are enough."""

ALMOST_PROVEN = 1e-4
"""A gap this small when a strategy ends is the solvers' slack, so the core closes it."""

WORTH_A_NEW_STEP = 0.01
"""A point whose ratio is better by this share is worth leaving a long integer solve for."""

DENOMINATOR_SPREAD = 1e3
"""If the incumbent's D is this many times a better point's, a solver's error in F can hide that."""

DENOMINATOR_RESOLUTION = 1e-5
"""Of a scaled coefficient of D. An integer solver, at 1e-6, cannot tell a lower floor from 0."""

LEAST_WEIGHT = 1e-6
"""Of a D's unit. Next to a pole, D itself as a ratio's weight would ruin a level's scaling."""

WEIGHT_NOISE = 1e-6
"""Of a DEA unit's largest weight. Times `BARELY_FEASIBLE`, it is what rounding leaves of a 0."""

SCORE_RESOLUTION = 1e-3
"""Relative. A DEA score made of a smaller share of its terms magnifies the weights' error."""

LOOSE = 2.0**21
"""Scaled. A bound or side beyond this is a stand-in for infinity, until an answer breaks it."""

FAR_FROM_THE_ORIGIN = 1e5
"""A variable that must be this large is measured from its bound, if terms cancel there."""

FAR = 1e4
"""Scaled. A point this far out may be a ray in disguise, and its rows lose digits to rounding."""

LONGEST_RAY = 2.0**12
"""Scaled. The box around directions. In a wide one, a solver's absolute error matters less."""

BIG_M = 1e3
"""An M, as `big_m.py` measures it, that is worth cutting down and keeping out of an LP."""

LEAKING_M = 1e5
"""An M at which a solver's usual 1e-6 on an integer lets a tenth of a unit through."""

HUGE_M = LOOSE
"""An M that is a stand-in for infinity. A solver's bound counts only once it has been cut down."""

HOPELESS_M = 1e8
"""An M at which even a solver's finest 1e-9 lets a tenth of a unit through."""

TYPICAL_COST = 2.0**7
"""Scaled. Costs of this size make a solver's absolute 1e-7 a relative 1e-9."""

UNSEEN_COST = 1e-5
"""Scaled. With its tolerance of 1e-6, an integer solver may ignore a cost difference below this."""

FAINT_COST = 1e-3
"""Scaled. For each cost below this, an integer bound is weakened by up to `UNSEEN_COST`."""

LARGEST_COST = 2.0**24
"""Scaled. Above this, rounding in the duals reaches a solver's tolerance."""

LARGEST_INTEGER_COST = 2.0**40
"""Scaled. A careful integer solve needs no duals, and goes this far to keep small costs seen."""

# The rest are for conic sets, where an interior point solver's answer is never exact.
CONIC_SOLVER = 1e-10
"""Scaled. What a solver is asked for, so that sums of hundreds of residuals stay below `rtol`."""

CONIC_CAREFUL = 1e-13
"""Scaled. The same on a second try. It is seldom reached, but the last iterate is used anyway."""

IN_ROW = 1e-8
"""Relative. A conic solver's point that breaks a row by more is not taken."""

IN_CONE = 1e-7
"""Relative. The same for a cone, which a point cannot be clipped to, and for a ray."""

NOISE = 1e-8
"""Scaled or relative. A value this small is zero, as far as a conic solver can tell."""

WRONG_SIGN = 1e-7
"""Relative. A denominator no further below zero than this is the conic solver's error."""

CONVERGED = 1e-5
"""Scaled. If the duals' residuals are worth more, the optimum may be far off: there is no bound."""

REAL_SLOPE = 1e-5
"""Relative. A larger residual of the duals may be a true slope, and not the solver's error."""

SMALL_DENOMINATOR = 1e-3
"""Relative. Below this, a denominator magnifies a point's errors enough to need a test."""

VANISHING = 1e-4
"""Scaled. A t or a D this small may be zero: at a tangent optimum, √CONIC_SOLVER is left of it."""

TINY = 1e-300
"""Stands for a size of zero that is divided by."""
