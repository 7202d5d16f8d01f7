"""Checks of a point, a ray and duals against a linear problem's own data."""
