"""Reading model files: against HiGHS's own reader, and as they grow."""

import tempfile
from pathlib import Path

import highspy
import numpy as np
import scipy.sparse as sp

import fracopt
from benchmarks.harness import Options, print_table, require, timed, with_peak_memory

_NONZEROS = 300_000
_SHAPES = [(500, 1000), (3000, 10_000), (30_000, 30_000), (100_000, 10_000), (1000, 150_000)]
_ROUNDS = 3


def written_by_highs(path: Path, rows: int, columns: int, nonzeros: int) -> Path:
    """A model with numbers of full length, some bounds and some integers."""
    rng, model = np.random.default_rng(0), highspy.HighsLp()
    A = sp.random_array((rows, columns), density=nonzeros / rows / columns, format="csc", rng=rng)
    model.num_row_, model.num_col_, model.col_cost_ = rows, columns, rng.random(columns)
    model.col_lower_, model.col_upper_ = np.zeros(columns), rng.choice([10, np.inf], columns)
    model.row_lower_, model.row_upper_ = np.full(rows, -np.inf), 1 + rng.random(rows)
    model.integrality_ = [highspy.HighsVarType(int(j < columns / 4)) for j in range(columns)]
    matrix = model.a_matrix_
    matrix.start_, matrix.index_, matrix.value_ = A.indptr, A.indices, A.data + 0.01
    highs = highspy.Highs()
    highs.silent()
    highs.passModel(model)
    highs.writeModel(str(path))
    return path


def _by_highs(path: Path) -> int:
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    return int(highs.getNumNz())


def _by_fracopt(path: Path) -> int:
    return int(fracopt.read(path, denominator="c0").region.A.nnz)


def _against_highs(path: Path) -> list[float]:
    """The ratios of time, and of the memory that a process takes beyond its imports."""
    readers = _by_fracopt, _by_highs
    rounds = [[timed(read, path)[0] for read in readers] for _ in range(_ROUNDS)]
    (ours, found), (theirs, expected) = (with_peak_memory(read, path) for read in readers)
    require(found == expected, path.name)
    idle, _ = with_peak_memory(_nothing)
    return [float(np.divide(*np.min(rounds, axis=0))), (ours - idle) / (theirs - idle)]


def _nothing() -> None:
    """Makes a new process import this module."""


def run(options: Options) -> None:
    sizes = [10**4, 10**5] if options.quick else [10**4, 10**5, 10**6]
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, "model.lp"), Path(folder, "model.mps")]
        print_table(
            f"Reading {_NONZEROS:,} nonzeros, relative to HiGHS",
            ["rows", "columns", "LP time", "LP memory", "MPS time", "MPS memory"],
            (
                [
                    *shape,
                    *(
                        r
                        for p in paths
                        for r in _against_highs(written_by_highs(p, *shape, _NONZEROS))
                    ),
                ]
                for shape in (_SHAPES[1:2] if options.quick else _SHAPES)
            ),
        )
        rows = []
        for path in paths:
            costs = [
                timed(_by_fracopt, written_by_highs(path, n // 10, n // 10, n))[0] / n
                for n in sizes
            ]
            rows.append([path.suffix[1:], *(cost / costs[0] for cost in costs)])
        print_table("Reading time a nonzero, relative", ["format", *map(str, sizes)], rows)
