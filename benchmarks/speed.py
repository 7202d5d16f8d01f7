"""The default path, with building the problem, against what a careful user writes with SciPy."""

from statistics import geometric_mean

from benchmarks.cases import Case, families
from benchmarks.harness import Options, agrees, print_table, reference, timed


def _compare(work: str, cases: list[Case]) -> list[object]:
    baselines, is_integer = reference().baselines, cases[0].model["integrality"].any()
    baseline = baselines.dinkelbach if is_integer else baselines.charnes_cooper
    ratios, wrong = [], 0
    for case in cases:
        seconds, value = timed(baseline, case.model)
        ratios.append(seconds / case.seconds_for_fracopt())
        wrong += not agrees(value, case.value, zero=1e-12)
    return [work, len(cases), baseline.__name__, wrong, geometric_mean(ratios), min(ratios)]


def run(options: Options) -> None:
    print_table(
        "Speed-up over hand-written SciPy",
        ["work", "problems", "baseline", "baseline wrong", "geometric mean", "least"],
        (_compare(*family) for family in families(options)),
    )
