"""`fracopt solve`."""

import contextlib
import json
import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Option

import fracopt
from fracopt._display.figures import save
from fracopt._display.report import tables
from fracopt._files.text import MAX_BYTES, replacing
from fracopt._plugins.choice import is_general, named
from fracopt._problems.names import variable_names
from fracopt._tolerances import RTOL
from fracopt.cli import _options as options
from fracopt.cli._endings import best_so_far
from fracopt.cli._json import fields, print_json
from fracopt.cli._loading import load
from fracopt.cli._printing import print_table, say
from fracopt.cli._targets import check_targets, write_csv
from fracopt.cli._verify import in_words

_CONFLICT_SECONDS = 10
_CONFLICT_FIELDS = ("rows", "lower", "upper", "is_irreducible")


def solve(
    file: options.File,
    denominator: options.Denominator = None,
    denominator_sign: options.Sign = None,
    sense: options.Sense = None,
    strategy: Annotated[
        str, Option(help="A strategy from `fracopt plugins`.", metavar="NAME")
    ] = "auto",
    option: Annotated[
        list[str] | None,
        Option(help="An option of the strategy; may be repeated.", metavar="NAME=VALUE"),
    ] = None,
    backend: options.BackendName = None,
    backend_option: options.BackendOption = None,
    rtol: options.Rtol = RTOL,
    time_limit: options.TimeLimit = None,
    max_solves: options.MaxSolves = None,
    delta: Annotated[
        float | None, Option(help="Stop once min N - q*D is within this of zero.")
    ] = None,
    max_bytes: options.MaxBytes = MAX_BYTES,
    as_json: options.AsJson = False,
    output: options.Output = None,
    plot: options.Plot = None,
    proof: Annotated[
        Path | None, Option(help="Prove the answer exactly, and save the proof as JSON.")
    ] = None,
) -> bool:
    """Solve the ratio problem in a file. A terminal shows long tables shortened."""
    check_targets(file, output=output, plot=plot, proof=proof)
    problem = load(file, denominator, denominator_sign, sense, max_bytes)
    settings = {"rtol": rtol, "time_limit": time_limit, "max_solves": max_solves, "delta": delta}
    chosen = settings | dict(map(_name_and_value, option or ()))
    chosen |= options.backend_options(backend_option)
    result = best_so_far(fracopt.solve, problem, strategy=strategy, backend=backend, **chosen)
    names = variable_names(problem)
    if output is not None and result.x is not None:
        write_csv(output, ["variable", "value"], zip(names, result.x.tolist(), strict=True))
    if plot is not None:
        save(result.plot(), plot)
    general = backend if backend and is_general(named("backend", backend)) else None
    if as_json:
        found = _conflict(problem, result, general, time_limit)
        labels: dict[str, Any] = {"names": names, "row_names": problem.row_names}
        labels["conflict"] = found and {word: getattr(found, word) for word in _CONFLICT_FIELDS}
        print_json(fields(result, "success", "gap", "solves") | labels)
    else:
        say(result.message + "\n")
        for table in tables(result):
            print_table(*(table.for_a_screen() if sys.stdout.isatty() else table))
        if (found := _conflict(problem, result, general, time_limit)) is not None:
            say(found.message + "\n")
            print_table(*found._tables()[0])
    if output is not None and result.x is None:
        say(f"There is no point, so {output} was not written.", err=True)
    if proof is not None:
        return _save_proof(problem, result, proof, general, time_limit)
    return bool(result.success)


def _conflict(
    problem: fracopt.Problem, result: Any, backend: str | None, seconds: float | None
) -> Any:
    """None unless the problem is infeasible. If the search fails, the answer stands without it."""
    if result.status != "infeasible":
        return None
    with contextlib.suppress(fracopt.FracoptError):
        return fracopt.conflict(problem, backend=backend, time_limit=seconds or _CONFLICT_SECONDS)
    return None


def _save_proof(
    problem: fracopt.Problem, result: Any, path: Path, backend: str | None, seconds: float | None
) -> bool:
    """Whether the exact status is `optimal`."""
    proof = fracopt.prove(
        problem, result, backend=backend, time_limit=seconds, progress=sys.stderr.isatty()
    )
    with replacing(path) as draft:
        draft.write_text(proof.to_json(), "utf-8")
    say(f"{in_words(proof)} The proof is in {path}.", err=True)
    return proof.status == "optimal"


def _name_and_value(option: str) -> tuple[str, Any]:
    name, value = options.name_and_text("--option", "q0=1.5", option)
    if name in ("problem", "strategy", "backend"):
        instead = "the file" if name == "problem" else f"--{name}"
        raise fracopt.ProblemError(f"--option cannot set the {name}; {instead} does.")
    with contextlib.suppress(ValueError):
        return name, json.loads(f"[{value.strip('()[]')}]" if "," in value else value)
    return name, value
