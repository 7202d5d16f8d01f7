"""LPs that are solved many times over, each from the basis of the last."""
