import argparse
import importlib
from pathlib import Path

from benchmarks.harness import Options

names = [
    "applications",
    "stopped",
    "speed",
    "what_if",
    "proofs",
    "rivals",
    "growth",
    "combinatorial",
    "dea",
    "layers",
    "files",
    "sums",
    "minimax",
    "portfolios",
    "plants",
    "power",
]
parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Run the benchmarks.")
parser.add_argument("names", nargs="*", default=["speed"], help=f"of {', '.join(names)}, or all")
parser.add_argument("--quick", action="store_true", help="a few small cases only")
parser.add_argument("--seed", type=int, help="draw other problems and denominators")
parser.add_argument(
    "--data", type=Path, action="append", default=[], help="a folder of public files; repeatable"
)
parser.add_argument("--skip", default="", help="public models to leave out, with commas between")
parser.add_argument(
    "--only",
    action="append",
    default=[],
    help="a family or table of minimax, portfolios, plants or power; repeatable",
)

if __name__ == "__main__":
    given = parser.parse_args()
    for name in set(given.names) - {*names, "all"}:
        parser.error(f"no benchmark is named {name!r}")
    for folder in given.data:
        if not folder.is_dir():
            parser.error(f"{folder} is not a folder")
    options = Options(given.quick, given.seed, given.data, given.skip.split(","), given.only)
    for name in names if "all" in given.names else given.names:
        importlib.import_module(f"benchmarks.{name}").run(options)
