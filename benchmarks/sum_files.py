"""Reads sums of ratios with known optima. Each reader yields a name, a problem and its value."""

import csv
import gzip
import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.sum_families import CASES, CONVEX_CASES, LOG_CASES
from fracopt import LogRatioProblem, SumProblem

Known = Iterator[tuple[str, SumProblem | LogRatioProblem, float]]


def _small(path: Path) -> Known:
    for entry in json.loads(path.read_bytes()):
        name, value = entry.pop("name"), entry.pop("value")
        bounds = np.c_[entry.pop("lower"), entry.pop("upper")]
        yield name, SumProblem(**entry, bounds=bounds), value


def _generated(path: Path) -> Known:
    families = {family.__name__: family for family in (*CASES, *CONVEX_CASES, *LOG_CASES)}
    for row in csv.DictReader(path.read_text("utf-8").splitlines()):
        sizes = [int(row[key]) for key in ("p", "rows", "n", "seed")]
        yield f"{row['family']}{sizes}", families[row["family"]](*sizes), float(row["value"])


def _assortments(path: Path) -> Known:
    for entry in json.loads(gzip.decompress(path.read_bytes())):
        appeal = np.array(entry["u"])
        revenue = np.c_[entry["omega"]] * appeal * entry["price"]
        choices = {"bounds": (0, 1), "integrality": 1, "sense": "max"}
        yield entry["name"], SumProblem(revenue, appeal, beta=entry["v0"], **choices), entry["best"]


SETS = {
    "small": ("sums/small.json", _small),
    "generated": ("sums/answers.csv", _generated),
    "capture and queues": ("sums/applied.csv", _generated),
    "links": ("sums/links.csv", _generated),
    "published assortments": ("sums/assortment.json.gz", _assortments),
}
