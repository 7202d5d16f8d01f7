"""`fracopt dea`."""

import sys
from pathlib import Path
from typing import Annotated

import attrs
import numpy as np
from typer import Argument, Option

import fracopt
from fracopt._dea.record import as_columns
from fracopt._display.figures import save
from fracopt._display.plots import plot_scores
from fracopt._errors import one_of
from fracopt._files.text import MAX_BYTES
from fracopt._files.units import read_units
from fracopt.cli import _options as options
from fracopt.cli._executors import executor_for
from fracopt.cli._json import fields, print_json
from fracopt.cli._printing import print_table
from fracopt.cli._targets import check_targets, write_csv

_Columns = Annotated[list[str], Option(help="Column names, with commas between; may be repeated.")]


def dea(
    table: Annotated[Path, Argument(help="A CSV or xlsx file with a row for each unit.")],
    inputs: _Columns,
    outputs: _Columns,
    label: Annotated[str | None, Option("--names", help="The column that names the units.")] = None,
    returns: Annotated[str, Option(help="crs, vrs, drs or irs.")] = "crs",
    orientation: Annotated[str, Option(help="input or output.")] = "input",
    decimal: Annotated[str | None, Option(help="The decimal mark, if it is in doubt.")] = None,
    backend: options.BackendName = None,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
    max_bytes: options.MaxBytes = MAX_BYTES,
    as_json: options.AsJson = False,
    output: options.Output = None,
    plot: options.Plot = None,
) -> bool:
    """Score the units of a table by data envelopment analysis."""
    check_targets(table, output=output, plot=plot)
    columns = [name.strip() for name in ",".join(inputs + outputs).split(",")]
    if len({name.casefold() for name in columns} - {""}) < len(columns):
        raise fracopt.ProblemError("--inputs and --outputs must name each column once.")
    names, numbers = read_units(
        table, columns, decimal and one_of("--decimal", decimal, ".,"), max_bytes, label
    )
    X, Y = np.hsplit(numbers, [",".join(inputs).count(",") + 1])
    with executor_for(jobs, scheduler) as executor:
        found = fracopt.dea(
            X,
            Y,
            returns=returns,
            orientation=orientation,
            backend=backend,
            executor=executor,
            progress=sys.stderr.isatty(),
        )
    found = attrs.evolve(found, units=names, columns=columns)
    peers = [
        ", ".join(f"{names[i]} ({share:.3g})" for i, share in mix.items()) for mix in found.peers
    ]
    ranked = np.argsort(np.abs(found.scores - 1), kind="stable")
    if output is not None:
        saved = {"unit": names} | as_columns(found) | {"peers": peers}
        write_csv(output, list(saved), zip(*saved.values(), strict=True))
    if plot is not None:
        save(plot_scores([names[i] for i in ranked], found.scores[ranked]), plot)
    if as_json:
        shares = [
            [{"index": i, "unit": names[i], "share": s} for i, s in mix.items()]
            for mix in found.peers
        ]
        print_json(fields(found) | {"peers": shares})
    else:
        print_table(
            ["unit", "score", "peers"],
            ([names[i], f"{found.scores[i]:.6f}", peers[i]] for i in ranked),
        )
    return True
