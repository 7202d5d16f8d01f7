"""The default path, with building the problem, against what a careful user writes with SciPy."""

from statistics import geometric_mean

from benchmarks import baselines
from benchmarks.cases import Case, confirm, families
from benchmarks.harness import Options, print_table, timed


def _compare(work: str, cases: list[Case]) -> list[object]:
    ratios, wrong = {}, 0
    for case in cases:
        baseline = baselines.dinkelbach if case.is_integer else baselines.charnes_cooper
        (theirs, value), (ours, result) = timed(baseline, case.model), case.solved()
        wrong += not confirm(case.name, result.problem, result, value)
        ratios[case.name] = theirs / ours
    least = min(ratios, key=ratios.__getitem__)
    return [work, len(cases), wrong, geometric_mean(ratios.values()), ratios[least], least]


def run(options: Options) -> None:
    print_table(
        "Speed-up over hand-written SciPy",
        ["work", "problems", "baseline wrong", "geometric mean", "least", "on"],
        (_compare(*family) for family in families(options)),
    )
