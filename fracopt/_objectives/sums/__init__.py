"""Sums of ratios, or of their logarithms, solved to a proven global optimum by branch and bound.

Each term t is relaxed by the cuts of its kind, on a box around t and its denominator D. The boxes
are tightened and split, so the hard part of the search grows with the number of terms that are not
convex, and not with the number of variables.
"""
