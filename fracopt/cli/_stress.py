"""`fracopt stress`."""

import functools
import sys
from collections import Counter
from typing import Annotated

from typer import Option

from fracopt._batch import map_in_chunks
from fracopt._errors import one_of
from fracopt._plugins.choice import named
from fracopt.cli import _options as options
from fracopt.cli._executors import executor_for
from fracopt.cli._printing import print_table, say

_FAULTS_SHOWN = 20


def stress(
    models: Annotated[
        int, Option(help="The number of models, over all the families.", min=1)
    ] = 900,
    backend: options.BackendName = None,
    seed: Annotated[int, Option(help="The first seed of each family.")] = 0,
    jobs: options.Jobs = 1,
    kind: Annotated[
        list[str] | None,
        Option(
            help="Draw only this kind of model; may be repeated.",
            metavar="ratios|integers|proofs|sums|logs|spellings",
        ),
    ] = None,
) -> bool:
    """Solve models with loose bounds, big M, money and more, and check each in exact arithmetic."""
    from fracopt.testing._stress.run import ENDINGS, KINDS, run_trial, trials

    if backend is not None:
        named("backend", backend)
    kinds = [one_of("--kind", each, KINDS) for each in kind or KINDS]
    drawn, counts, faults = trials(models, seed, kinds), Counter[tuple[str, str]](), []
    with executor_for(jobs, None) as executor:
        work = functools.partial(run_trial, backend=backend)
        outcomes = map_in_chunks(work, drawn, executor, sys.stderr.isatty())
    for trial, outcome in zip(drawn, outcomes, strict=True):
        ending, fault = ("error", repr(outcome)) if isinstance(outcome, Exception) else outcome
        family = trial.family
        counts[family, ending] += 1
        if ending != "right":
            faults.append(
                (ENDINGS.index(ending), f"{ending}: {family}, seed {trial.seed}: {fault}")
            )
    families = dict.fromkeys(family for family, _ in counts)
    print_table(
        ["family", *ENDINGS], ([f, *(str(counts[f, e]) for e in ENDINGS)] for f in families)
    )
    for _, fault in sorted(faults)[:_FAULTS_SHOWN]:
        say(fault)
    return not any(ending == "wrong" for _, ending in counts)
