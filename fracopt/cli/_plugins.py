"""`fracopt plugins`."""

from fracopt._plugins.registry import registry
from fracopt.cli import _options as options
from fracopt.cli._json import print_json
from fracopt.cli._printing import print_table

_HEADER = ["kind", "name", "distribution", "unavailable"]


def plugins(as_json: options.AsJson = False) -> bool:
    """List each strategy and backend, where it comes from, and why it is unavailable if it is."""
    known = registry()
    rows = [(*key, e.distribution, e.missing) for key, e in sorted(known.entries.items())]
    rows += [("strategy", "auto", "fracopt", None)]
    rows += [("plugin", name, *failure) for name, failure in known.failures.items()]
    if as_json:
        print_json({"plugins": [dict(zip(_HEADER, row, strict=True)) for row in rows]})
    else:
        print_table(_HEADER, ([cell or "" for cell in row] for row in rows))
    return True
