"""Cones beside the rows: units, a checked oracle, feasible points, and cuts."""
