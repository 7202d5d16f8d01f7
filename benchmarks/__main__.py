import argparse
import importlib

from benchmarks.harness import NoReference, Options

names = ["speed", "what_if", "rivals", "growth", "combinatorial", "dea", "layers", "files"]
parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Run the benchmarks.")
parser.add_argument("names", nargs="*", default=["speed"], help=f"of {', '.join(names)}, or all")
parser.add_argument("--quick", action="store_true", help="a few small cases only")
parser.add_argument("--seed", type=int, help="draw other denominators for speed and rivals")

if __name__ == "__main__":
    arguments = parser.parse_args()
    for name in names if "all" in arguments.names else arguments.names:
        if name not in names:
            parser.error(f"no benchmark is named {name!r}")
        try:
            importlib.import_module(f"benchmarks.{name}").run(
                Options(arguments.quick, arguments.seed)
            )
        except NoReference as missing:
            print(f"Skipped {name}: {missing}.")
