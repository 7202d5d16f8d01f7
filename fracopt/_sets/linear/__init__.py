"""Rows, bounds and integers: presolve, scaling, and the checks of a solver's answer."""
