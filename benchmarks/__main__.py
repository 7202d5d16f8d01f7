import argparse
import importlib
import pkgutil

import benchmarks.harness

modules = pkgutil.iter_modules(benchmarks.__path__)
names = [module.name for module in modules if module.name[0] != "_" and module.name != "harness"]
parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Run the benchmarks.")
parser.add_argument("names", nargs="*", default=["speed"], help=f"of {', '.join(names)}, or all")
parser.add_argument("--quick", action="store_true", help="a few small cases only")

if __name__ == "__main__":
    arguments = parser.parse_args()
    for name in names if "all" in arguments.names else arguments.names:
        if name not in names:
            parser.error(f"no benchmark is named {name!r}")
        try:
            importlib.import_module(f"benchmarks.{name}").run(arguments.quick)
        except benchmarks.harness.NoReference as missing:
            print(f"Skipped {name}: {missing}.")
