"""The dedicated oracles against general solvers."""

import gzip
from collections.abc import Iterable, Iterator
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.optimize import linprog

import fracopt
from benchmarks import baselines
from benchmarks.cases import as_model, to_problem
from benchmarks.harness import (
    Options,
    agrees,
    print_table,
    require,
    timed,
    with_peak_memory,
)


def _knapsack_speed_up(n: int, C: int, seed: int) -> float:
    model = as_model(fracopt.models.random_knapsack(n, C, seed))
    ours, result = timed(lambda: fracopt.solve(to_problem(model)))
    theirs, value = timed(baselines.dinkelbach, model)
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


def _knapsacks_in(path: Path) -> Iterator[tuple[str, Any, Any, int, int]]:
    """Pisinger's CSV files hold 100 instances each, with their best profits."""
    data = path.read_bytes()
    for block in (gzip.decompress(data) if path.suffix == ".gz" else data).decode().split("-----"):
        if block.strip():
            name, _, capacity, best, _, *items = block.strip().splitlines()
            _, profits, weights, _ = np.array([item.split(",") for item in items], dtype=int).T
            yield name, profits, weights, int(capacity.split()[1]), int(best.split()[1])


def _graphs(options: Options) -> Iterator[tuple[str, Any]]:
    """Each has a row an arc: its tail, its head, its weight and its time."""
    random, nodes = np.random.default_rng(options.seed or 0), 1000 if options.quick else 10_000
    ends = np.c_[np.repeat(np.arange(nodes), 3), random.integers(0, nodes, 3 * nodes)]
    yield "a random graph", np.c_[ends, random.integers(1, 100, (3 * nodes, 2))]
    for path in sorted(options.files("*.d"), key=lambda path: -path.stat().st_size)[:3]:
        lines = path.read_text().splitlines()
        yield (
            path.stem,
            np.array([line.split()[1:5] for line in lines if line.startswith("a ")], int),
        )


def _solve_a_million() -> None:
    require(fracopt.solve(fracopt.models.random_knapsack(10**6, 100, 0)).success, "a million items")


def run(options: Options) -> None:
    rows: list[list[object]] = []
    for n, seeds in [(160, 5)] if options.quick else [(160, 5), (2000, 2), (10_000, 1)]:
        ratios = [_knapsack_speed_up(n, C, seed) for C in (10, 100) for seed in range(seeds)]
        rows.append(
            [f"{len(ratios)} knapsacks of {n} items", "the milp loop", geometric_mean(ratios)]
        )
    for name, arcs in _graphs(options):
        speed_up = _cycle_speed_up(name, arcs[:, :2], arcs[:, 2], arcs[:, 3])
        rows.append([f"cycle ratio, {name}, {len(arcs)} arcs", "the circulation LP", speed_up])
    print_table("Speed-up of the dedicated oracles", ["work", "against", "speed-up"], rows)
    for n in (100,) if options.quick else (100, 1000):
        if paths := options.files(f"knapPI_*_{n}_*.csv*"):
            print_table(
                f"Pisinger's knapsacks of {n} items",
                ["instances, all right", "median seconds", "most seconds"],
                [_seconds_on(knapsack for path in paths for knapsack in _knapsacks_in(path))],
            )
    print(f"\nA knapsack of a million items peaks at {with_peak_memory(_solve_a_million)[0]} MiB.")
