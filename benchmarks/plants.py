"""Levelised costs over up to a year of hours, against a warm loop by hand.

The loop is given a first guess 10% above the optimum, and always works on arrays, but for the
sweep in Pyomo. fracopt's time includes making the `Problem`, or translating the Pyomo model.
"""

from collections.abc import Iterator
from statistics import geometric_mean

import fracopt
import fracopt_pyomo
from benchmarks.harness import Options, agrees, print_table, require, timed, with_peak_memory
from benchmarks.plant_loops import ArrayLoop, PyomoLoop
from benchmarks.plant_models import FAMILIES, in_pyomo, make

_HOURS, _SWEEP_HOURS = (1000, 3000, 8760), (1000, 3000)
_GUESS = 1.1
_PRICE_FACTORS = 1.05, 1.1, 1.15, 1.2, 1.25


def speed_ups(family: str, hours: int, seed: int) -> tuple[float, float]:
    """From arrays, and from Pyomo."""
    arrays, model = make(family, hours, seed), in_pyomo(family, hours, seed)
    from_arrays, first = timed(lambda: fracopt.solve(fracopt.Problem(**arrays)))
    from_pyomo, second = timed(fracopt.solve_model, model)
    require(first.success and second.success, f"{family} {hours} {seed}, the status")
    theirs, value = timed(lambda: ArrayLoop(arrays).least_ratio(arrays["c"], _GUESS * first.value))
    require(agrees(first.value, value) and agrees(second.value, value), f"{family} {hours} {seed}")
    return theirs / from_arrays, theirs / from_pyomo


def translation_over_building(family: str, hours: int, seed: int) -> float:
    building, model = timed(in_pyomo, family, hours, seed)
    return timed(fracopt_pyomo.fracopt_translate, model, None, None, None)[0] / building


def sweep_from_arrays(hours: int, seed: int) -> float:
    """The speed-up over the prices that follow a first solve."""
    arrays = make("hydrogen", hours, seed)
    costs = [make("hydrogen", hours, seed, factor)["c"] for factor in _PRICE_FACTORS]
    problem, loop = fracopt.Problem(**arrays), ArrayLoop(arrays)
    results = [fracopt.solve(problem)]
    loop.least_ratio(arrays["c"], _GUESS * results[0].value)

    def sweep() -> None:
        for c in costs:
            results.append(fracopt.solve(problem.replace(c=c), start=results[-1]))

    ours, _ = timed(sweep, repeats=1)
    theirs, values = timed(lambda: [loop.least_ratio(c, loop.ratio(c)) for c in costs], repeats=1)
    _require_agreement(results[1:], values, f"the sweep of arrays, {hours} {seed}")
    return theirs / ours


def sweep_from_pyomo(hours: int, seed: int) -> float:
    """The same with a mutable Param."""
    model, twin = in_pyomo("hydrogen", hours, seed), in_pyomo("hydrogen", hours, seed)
    results, loop, values = [fracopt.solve_model(model)], PyomoLoop(twin), []
    loop.least_ratio(_GUESS * results[0].value)

    def sweep() -> None:
        for factor in _PRICE_FACTORS:
            model.price_factor = factor
            results.append(fracopt.solve_model(model, start=results[-1]))

    def sweep_by_hand() -> None:
        for factor in _PRICE_FACTORS:
            twin.price_factor = factor
            values.append(loop.least_ratio(loop.ratio()))

    ours, theirs = timed(sweep, repeats=1)[0], timed(sweep_by_hand, repeats=1)[0]
    _require_agreement(results[1:], values, f"the sweep in Pyomo, {hours} {seed}")
    return theirs / ours


def _require_agreement(results: list[fracopt.Result], values: list[float], what: str) -> None:
    for result, value in zip(results, values, strict=True):
        require(result.success and agrees(result.value, value), what)


def _rows(families: list[str], sizes: tuple[int, ...], seed: int) -> Iterator[list[object]]:
    found = []
    for family in families:
        for hours in sizes:
            case = family, hours, seed
            found.append((*speed_ups(*case), translation_over_building(*case)))
            yield [family, hours, *found[-1]]
    arrays, pyomo, translations = zip(*found, strict=True)
    yield ["geometric mean", "", *map(geometric_mean, (arrays, pyomo, translations))]
    yield ["worst", "", min(arrays), min(pyomo), max(translations)]


def _solve_a_year(seed: int) -> None:
    require(fracopt.solve_model(in_pyomo("hydrogen", _HOURS[-1], seed)).success, "a year")


def run(options: Options) -> None:
    seed, count = options.seed or 0, 1 if options.quick else None
    speed_ups("hydrogen", 24, 0)  # the first solve imports modules
    if families := list(filter(options.wants, FAMILIES)):
        print_table(
            "Speed-up over a warm loop by hand",
            ["model", "hours", "from arrays", "from Pyomo", "translating over building"],
            _rows(families, _HOURS[:count], seed),
        )
    if options.wants("sweep"):
        print_table(
            f"Speed-up of a sweep of {len(_PRICE_FACTORS)} prices over a persistent solver",
            ["hours", "from arrays", "from Pyomo"],
            (
                [hours, sweep_from_arrays(hours, seed), sweep_from_pyomo(hours, seed)]
                for hours in _SWEEP_HOURS[:count]
            ),
        )
    if options.wants("hydrogen") and not options.quick:
        peak, _ = with_peak_memory(_solve_a_year, seed)
        print(f"\nA year of hydrogen in Pyomo peaks at {peak} MiB.")
