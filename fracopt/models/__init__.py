"""Ready-made problems. They are descriptions only: backends decide how to solve them."""

from fracopt.models._assignment import Assignment, assignment
from fracopt.models._graphs import Cycle, Path, SpanningTree, cycle, path, spanning_tree
from fracopt.models._knapsack import knapsack
from fracopt.models._power import power_control
from fracopt.models._random import random_knapsack, random_lp

__all__ = [
    "Assignment",
    "Cycle",
    "Path",
    "SpanningTree",
    "assignment",
    "cycle",
    "knapsack",
    "path",
    "power_control",
    "random_knapsack",
    "random_lp",
    "spanning_tree",
]
