"""`fracopt compare`."""

import sys

import fracopt
from fracopt._display.figures import save
from fracopt._display.plots import plot_comparison
from fracopt._display.progress import counter
from fracopt._display.words import number
from fracopt._files.text import MAX_BYTES
from fracopt._plugins.choice import takers
from fracopt._tolerances import RTOL
from fracopt.cli import _options as options
from fracopt.cli._agreement import agree
from fracopt.cli._json import fields, print_json
from fracopt.cli._loading import load
from fracopt.cli._printing import print_table, say
from fracopt.cli._targets import check_targets


def compare(
    file: options.File,
    denominator: options.Denominator = None,
    denominator_sign: options.Sign = None,
    sense: options.Sense = None,
    backend: options.BackendName = None,
    backend_option: options.BackendOption = None,
    rtol: options.Rtol = RTOL,
    time_limit: options.TimeLimit = None,
    max_bytes: options.MaxBytes = MAX_BYTES,
    as_json: options.AsJson = False,
    plot: options.Plot = None,
) -> bool:
    """Solve a file with every strategy that takes it, and check that they agree."""
    check_targets(file, plot=plot)
    problem = load(file, denominator, denominator_sign, sense, max_bytes)
    strategies, results = takers("strategy", problem), []
    settings = {"rtol": rtol, "time_limit": time_limit, **options.backend_options(backend_option)}
    fracopt.solve(problem, backend=backend, max_solves=1, **settings)  # loads the solver
    with counter(len(strategies), shown=sys.stderr.isatty()) as advance:
        for strategy in strategies:
            try:
                result = fracopt.solve(problem, strategy, backend, **settings)
            except fracopt.BackendError as error:
                say(f"fracopt: {strategy.name}: {error}", err=True)
                result = error.result
            results.append(result)
            advance(1)
    agreed = agree(results)
    if plot is not None:
        save(plot_comparison(results), plot)
    if as_json:
        print_json({"agree": agreed, "results": [fields(r, "gap", "solves") for r in results]})
    else:
        rows = [
            [r.strategy, r.status, number(r.value), r.solves, f"{r.seconds:.4f}"] for r in results
        ]
        print_table(["strategy", "status", "value", "solves", "seconds"], rows)
        say("They agree." if agreed else "They do not agree.")
    return agreed
