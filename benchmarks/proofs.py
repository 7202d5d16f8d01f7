"""The time to prove a result exactly, and to check the proof, as multiples of the solve's."""

from statistics import median

import fracopt
from benchmarks.application_models import make
from benchmarks.cases import families
from benchmarks.harness import Options, agrees, print_table, require, timed

SIZES = {  # each has at most 30 integers
    "cutting": 10,
    "cyclic": 5,
    "facility": 24,
    "job_shop": 4,
    "lot_sizing": 10,
    "machine": 5,
    "supply_chain": 5,
    "tour": 5,
}


def _row(work: str, problems: list[fracopt.Problem]) -> list[object]:
    proving, checking, longest = [], [], 0.0
    for problem in problems:
        solve_seconds, result = timed(fracopt.solve, problem)
        seconds, proof = timed(fracopt.prove, problem, result)
        is_same = proof.value is None or agrees(result.value, float(proof.value), zero=1e-12)
        require(proof.status == result.status and is_same, f"{work}: {problem}")
        proving.append(seconds / solve_seconds)
        checking.append(timed(proof.check, problem)[0] / solve_seconds)
        longest = max(longest, seconds)
    return [work, len(problems), median(proving), max(proving), median(checking), longest]


def run(options: Options) -> None:
    groups = {
        work: [case.solved()[1].problem for case in cases]
        for work, cases in families(options)
        if not cases[0].is_integer
    }
    sizes = list(SIZES.items())[2:4] if options.quick else SIZES.items()
    groups["applications"] = [fracopt.Problem(**make(*own, options.seed or 100)) for own in sizes]
    print_table(
        "Time as a multiple of the solve's",
        ["work", "problems", "prove, median", "most", "check, median", "most seconds"],
        (_row(*group) for group in groups.items()),
    )
