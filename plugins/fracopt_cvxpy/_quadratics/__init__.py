"""A ratio of quadratics, on linear equations and at most one quadratic row.

`reader` finds one in a CVXPY model, and `problem` holds it. `frame` moves it to a sphere, where
`sphere` solves each of Dinkelbach's steps exactly. `driver` lets a strategy choose those steps.
"""
