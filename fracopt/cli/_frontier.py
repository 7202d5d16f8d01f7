"""`fracopt frontier`."""

from typing import Annotated

import numpy as np
from typer import Option

import fracopt
from fracopt._display.figures import save
from fracopt._files.text import MAX_BYTES
from fracopt._problems.names import variable_names
from fracopt.cli import _options as options
from fracopt.cli._endings import best_so_far
from fracopt.cli._json import fields, print_json
from fracopt.cli._loading import load
from fracopt.cli._printing import print_table, say
from fracopt.cli._targets import check_targets, write_csv


def frontier(
    file: options.File,
    denominator: options.Denominator = None,
    denominator_sign: options.Sign = None,
    sense: options.Sense = None,
    complete: Annotated[bool, Option("--complete", help="Every nondominated point.")] = False,
    step: Annotated[float | None, Option(help="With --complete, the least step in D.")] = None,
    backend: options.BackendName = None,
    time_limit: options.TimeLimit = None,
    max_solves: options.MaxSolves = None,
    max_bytes: options.MaxBytes = MAX_BYTES,
    as_json: options.AsJson = False,
    output: options.Output = None,
    plot: options.Plot = None,
) -> bool:
    """List the trade-off between the numerator and the denominator."""
    check_targets(file, output=output, plot=plot)
    problem = load(file, denominator, denominator_sign, sense, max_bytes)
    limits = {"time_limit": time_limit, "max_solves": max_solves}
    found = best_so_far(
        fracopt.frontier, problem, complete=complete, step=step, backend=backend, **limits
    )
    header, names = ["kind", "numerator", "denominator", "ratio"], variable_names(problem)
    rows = [
        [kind, n, d, n / d if d else np.nan, *x]
        for kind, images, xs in (
            ("point", found.points, found.x),
            ("ray", found.rays, found.x_rays),
        )
        for (n, d), x in zip(images.tolist(), xs.tolist(), strict=True)
    ]
    if output is not None:
        write_csv(output, header + names, rows)
    if plot is not None:
        save(found.plot(), plot)
    if as_json:
        print_json(fields(found, "success", "solves") | {"names": names})
    else:
        print_table(*found._tables()[0])
        say(found.message)
    return bool(found.success)
