"""Convex ratios: the conic form of Charnes–Cooper, and Dinkelbach on the same cones."""
