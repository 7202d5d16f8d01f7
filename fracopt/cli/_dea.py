"""`fracopt dea`."""

import sys
from pathlib import Path
from typing import Annotated

import attrs
import numpy as np
from typer import Argument, Option

import fracopt
from fracopt._dea.api import require_scores
from fracopt._dea.record import as_columns, peers_as_text
from fracopt._dea.tables.sheets import MAX_TABLE_BYTES
from fracopt._dea.tables.units import Layout, Source, Units, read_units
from fracopt._display.figures import save
from fracopt._display.words import counted
from fracopt._errors import one_of
from fracopt._files.text import WINDOWS_1252
from fracopt.cli import _options as options
from fracopt.cli._executors import executor_for
from fracopt.cli._json import fields, print_json
from fracopt.cli._printing import print_table, say
from fracopt.cli._targets import check_targets, write_csv

_Columns = Annotated[list[str], Option(help="Column names, with commas between; may be repeated.")]


def dea(
    table: Annotated[Path, Argument(help="A CSV, xlsx or xlsm file with a row for each unit.")],
    inputs: _Columns,
    outputs: _Columns,
    label: Annotated[str | None, Option("--names", help="The column that names the units.")] = None,
    sheet: Annotated[str | None, Option(help="The name of the workbook's sheet.")] = None,
    rows: Annotated[str | None, Option(help="The rows that are units, such as 2-9,12,15-.")] = None,
    encoding: Annotated[str | None, Option(help="A CSV file's code page, such as cp1251.")] = None,
    returns: Annotated[
        str,
        Option(
            help="Constant, variable, decreasing or increasing returns to scale.",
            metavar="crs|vrs|drs|irs",
        ),
    ] = "crs",
    orientation: Annotated[
        str,
        Option(help="Whether to shrink the inputs or to grow the outputs.", metavar="input|output"),
    ] = "input",
    decimal: Annotated[str | None, Option(help="The decimal mark, if it is in doubt.")] = None,
    backend: options.BackendName = None,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
    max_bytes: options.MaxBytes = MAX_TABLE_BYTES,
    as_json: options.AsJson = False,
    output: options.Output = None,
    plot: options.Plot = None,
) -> bool:
    """Score the units of a table by data envelopment analysis."""
    check_targets(table, output=output, plot=plot)
    layout = Layout(
        inputs=inputs,
        outputs=outputs,
        names=label,
        sheet=sheet,
        rows=rows,
        encoding=encoding,
        decimal=decimal and one_of("--decimal", decimal, ".,"),
    )
    units = read_units(table, layout, max_bytes)
    names = units.names
    require_scores(units.inputs, units.outputs, names, orientation)
    with executor_for(jobs, scheduler) as executor:
        found = fracopt.dea(
            units.inputs,
            units.outputs,
            returns=returns,
            orientation=orientation,
            backend=backend,
            executor=executor,
            progress=sys.stderr.isatty(),
        )
    found = attrs.evolve(found, units=names, columns=units.columns)
    peers = [peers_as_text({names[i]: share for i, share in mix.items()}) for mix in found.peers]
    ranked = np.argsort(np.abs(found.scores - 1), kind="stable")
    if output is not None:
        saved = {"unit": names} | as_columns(found) | {"peers": peers}
        write_csv(output, list(saved), zip(*saved.values(), strict=True))
    if plot is not None:
        save(found.plot(), plot)
    if not as_json:
        say(_account(units), err=True)
    for remark in _doubts(units.source, layout):
        say(remark, err=True)
    if as_json:
        shares = [
            [{"index": i, "unit": names[i], "share": s} for i, s in mix.items()]
            for mix in found.peers
        ]
        print_json(fields(found) | {"peers": shares, "source": attrs.asdict(units.source)})
    else:
        print_table(
            ["unit", "score", "peers"],
            ([names[i], f"{found.scores[i]:.6f}", peers[i]] for i in ranked),
        )
    return True


def _account(units: Units) -> str:
    """What was read, which JSON holds as `source`."""
    source, count = units.source, len(units.names)
    sheet = f" of sheet '{source.sheet}'" if source.sheet else ""
    unnamed = {None: "their rows", "": "the column with no heading"}
    names = unnamed.get(source.names, f"column '{source.names}'")
    return (
        f"Read {counted(count, 'unit')} from rows {source.first_row} to "
        f"{source.last_row}{sheet}, named by {names}."
    )


def _doubts(source: Source, layout: Layout) -> list[str]:
    doubts = []
    if source.other_sheets:
        others = ", ".join(f"'{name}'" for name in source.other_sheets)
        doubts.append(f"Read '{source.sheet}', but the columns are also on {others}; see --sheet.")
    if source.encoding == WINDOWS_1252 and layout.encoding is None:
        doubts.append("The file is not UTF-8, so it was read as Windows-1252; see --encoding.")
    return doubts
