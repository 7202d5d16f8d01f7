"""`fracopt check`."""

import itertools
import sys
import tempfile
from typing import Annotated

from typer import Option

from fracopt._display.progress import counter
from fracopt._plugins.choice import named
from fracopt.cli import _options as options
from fracopt.cli._json import print_json
from fracopt.cli._printing import print_table, say


def check(
    strategy: Annotated[
        list[str] | None, Option(help="Check only this strategy; may be repeated.")
    ] = None,
    backend: Annotated[
        list[str] | None,
        Option(
            help="Check only this backend; may be repeated. Gurobi and CPLEX run only if named."
        ),
    ] = None,
    examples: Annotated[int, Option(help="Generated problems for each pair.", min=1)] = 5,
    seed: Annotated[int, Option(help="Another seed draws other problems.")] = 0,
    as_json: options.AsJson = False,
) -> bool:
    """Check every strategy on every backend against exact arithmetic and Charnes-Cooper."""
    from fracopt.testing._check import check_pair, linear_plugins, working_in

    strategies, backends = linear_plugins()
    strategies = list(
        dict.fromkeys(named("strategy", name).name for name in strategy or strategies)
    )
    backends = list(dict.fromkeys(named("backend", name).name for name in backend or backends))
    pairs, reports = list(itertools.product(strategies, backends)), {}
    with (
        tempfile.TemporaryDirectory() as folder,
        working_in(folder),
        counter(len(pairs), shown=sys.stderr.isatty()) as advance,
    ):
        for pair in pairs:
            reports[pair] = check_pair(*pair, examples, seed)
            advance(1)
    wrong = {pair: r.disagreement for pair, r in reports.items() if r.disagreement is not None}
    passed = not wrong and any(report.passed for report in reports.values())
    if as_json:
        cells = [
            {"strategy": r.strategy, "backend": r.backend, "passed": r.passed, "refusal": r.refusal}
            | {key: getattr(r.disagreement, key, None) for key in ("fault", "source")}
            for r in reports.values()
        ]
        print_json({"success": passed, "seed": seed, "pairs": cells})
        return passed
    words = {
        pair: "WRONG" if pair in wrong else f"{r.passed} passed" if r.passed else "refused all"
        for pair, r in reports.items()
    }
    print_table(
        ["strategy", *backends], ([s, *(words[s, b] for b in backends)] for s in strategies)
    )
    for pair, disagreement in wrong.items():
        fault = " ".join(disagreement.fault.splitlines())
        say(f"# {' on '.join(pair)}: {fault}\n{disagreement.source}")
    return passed
