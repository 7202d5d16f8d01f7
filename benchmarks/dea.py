"""DEA with three inputs and three outputs, against one `linprog` call a unit."""

import resource

import numpy as np

import fracopt
from benchmarks.harness import print_table, reference, require, timed

_SAMPLE = 25  # units that the baseline really solves; its time is scaled up from them


def run(quick: bool) -> None:
    rows = []
    for n in (3000, 10_000) if quick else (3000, 10_000, 100_000):
        X, Y = np.random.default_rng(0).uniform(1, 100, (2, n, 3))
        ours, found = timed(fracopt.dea, X, Y)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10
        sample = range(0, n, n // _SAMPLE)
        theirs, scores = timed(reference().baselines.dea_scores, X, Y, sample)
        require(np.allclose(found.scores[sample], scores, atol=1e-6), f"{n} units")
        rows.append([n, round(theirs * n / len(sample) / ours), peak])
    print_table("DEA", ["units", "speed-up", "peak MiB of the process"], rows)
