"""How the time to read a file grows with its size."""

import tempfile
from pathlib import Path

import numpy as np
import scipy.sparse as sp

import fracopt
from benchmarks.harness import Options, print_table, require, timed


def run(options: Options) -> None:
    rows, sizes = [], [10**4, 10**5] if options.quick else [10**4, 10**5, 10**6]
    for suffix in ("lp", "mps"):
        costs = []
        for entries in sizes:
            n = entries // 10
            A = sp.random_array((n, n), density=entries / n**2, rng=0)
            problem = fracopt.Problem(np.ones(n), np.ones(n), A_ub=A, b_ub=np.ones(n))
            with tempfile.TemporaryDirectory() as folder:
                fracopt.write(problem, path := Path(folder, f"model.{suffix}"))
                seconds, found = timed(fracopt.read, path)
            require(found == problem, path.name)
            costs.append(seconds / entries)
        rows.append([suffix, *(cost / costs[0] for cost in costs)])
    print_table("Reading time a nonzero, relative", ["format", *map(str, sizes)], rows)
