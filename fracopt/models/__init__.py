"""Ready-made problems. They are descriptions only: backends decide how to solve them."""

from fracopt.models._random import random_knapsack, random_lp

__all__ = ["random_knapsack", "random_lp"]
