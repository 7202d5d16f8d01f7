"""The dedicated oracles against general solvers."""

from collections.abc import Iterable
from statistics import geometric_mean
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.optimize import linprog

import fracopt
from benchmarks.cases import as_model
from benchmarks.harness import (
    Options,
    agrees,
    print_table,
    reference,
    require,
    timed,
    with_peak_memory,
)


def _knapsack_speed_up(n: int, C: int, seed: int) -> float:
    model = as_model(fracopt.models.random_knapsack(n, C, seed))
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


def _seconds_on(knapsacks: Iterable[Any]) -> list[object]:
    times = []
    for name, profits, weights, capacity, best in knapsacks:
        problem = fracopt.models.knapsack(profits, 0 * profits, weights, capacity, beta=1)
        seconds, result = timed(fracopt.solve, problem, repeats=1)
        require(result.success and result.value == best, name)
        times.append(seconds)
    return [len(times), np.median(times), max(times)]


def _solve_a_million() -> None:
    require(fracopt.solve(fracopt.models.random_knapsack(10**6, 100, 0)).success, "a million items")


def run(options: Options) -> None:
    rows: list[list[object]] = []
    for n, seeds in [(160, 5)] if options.quick else [(160, 5), (2000, 2), (10_000, 1)]:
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
    instances, kinds = reference().instances, range(11, 17)
    sets = {"classic": instances.classic_knapsacks()} | {
        f"hard, {n} items": [i for kind in kinds for i in instances.hard_knapsacks(kind, n)]
        for n in ((100,) if options.quick else (100, 1000))
    }
    print_table(
        "Pisinger's knapsacks",
        ["set", "instances, all right", "median seconds", "most seconds"],
        ([name, *_seconds_on(knapsacks)] for name, knapsacks in sets.items()),
    )
    print(f"\nA knapsack of a million items peaks at {with_peak_memory(_solve_a_million)[0]} MiB.")
