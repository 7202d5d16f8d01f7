"""The dedicated oracles against general solvers."""

import tracemalloc
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.optimize import linprog

import fracopt
from benchmarks.harness import agrees, geometric_mean, print_table, reference, require, timed


def _knapsack_speed_up(n: int, C: int, seed: int) -> float:
    problem = fracopt.models.random_knapsack(n, C, seed)
    parts = ("A", "row_lower", "row_upper", "lower", "upper", "integrality")
    model = {"c": -problem.c, "d": problem.d, "alpha": 0.0, "beta": problem.beta}
    model |= {key: getattr(problem.region, key) for key in parts}
    ours, result = timed(lambda: fracopt.solve(reference().models.to_problem(model)))
    theirs, value = timed(reference().baselines.dinkelbach, model)
    require(result.success and agrees(result.value, value), f"random_knapsack{n, C, seed}")
    return theirs / ours


def _cycle_speed_up(name: str, arcs: Any, weights: Any, times: Any) -> float:
    def circulation() -> float:
        nodes = sp.eye_array(arcs.max() + 1, format="csr")
        rows = sp.vstack([(nodes[arcs[:, 0]] - nodes[arcs[:, 1]]).T, times[None]])
        return linprog(weights, A_eq=rows, b_eq=np.r_[np.zeros(arcs.max() + 1), 1]).fun

    ours, result = timed(lambda: fracopt.solve(fracopt.models.cycle(arcs, weights, times)))
    theirs, value = timed(circulation)
    require(agrees(result.value, value), name)
    return theirs / ours


def run(quick: bool) -> None:
    rows: list[list[object]] = []
    for n, seeds in [(160, 5)] if quick else [(160, 5), (2000, 2), (10_000, 1)]:
        ratios = [_knapsack_speed_up(n, C, seed) for C in (10, 100) for seed in range(seeds)]
        rows.append(
            [f"{len(ratios)} knapsacks of {n} items", "the milp loop", geometric_mean(ratios)]
        )
    for graph in sorted(reference().instances.cycle_graphs(), key=lambda graph: -len(graph[1]))[:3]:
        rows.append(
            [
                f"cycle ratio, {len(graph[1])} arcs",
                "the circulation LP",
                _cycle_speed_up(*graph[:4]),
            ]
        )
    print_table("Speed-up of the dedicated oracles", ["work", "against", "speed-up"], rows)
    tracemalloc.start()
    require(fracopt.solve(fracopt.models.random_knapsack(10**6, 100, 0)).success, "a million items")
    print(
        f"\nA knapsack of a million items peaks at {tracemalloc.get_traced_memory()[1] >> 20} MiB."
    )
    tracemalloc.stop()
