"""Portfolio ratios in CVXPY against the transformation by hand, with building the model."""

from collections.abc import Iterator
from statistics import geometric_mean

import fracopt
from benchmarks.harness import Options, agrees, print_table, require, timed, with_peak_memory
from benchmarks.portfolio_models import FAMILIES, Backtest, solved_by_hand

SIZES = {
    "turnover": (40, 150, 600),
    "factor": (40, 150, 600),
    "holdings": (40, 90, 200),
    "cvar": (40, 150, 300),
    "sample": (40, 150, 600),
}
_BACKTEST_SIZES, _REBALANCES = (40, 150, 600), 60
_RTOL = 1e-5  # the forms by hand are solved no closer than this


def speed_up(family: str, assets: int, seed: int) -> float:
    portfolio = FAMILIES[family](assets, seed)
    theirs, value = timed(portfolio.by_hand)
    ours, result = timed(lambda: fracopt.solve_model(portfolio.typed()))
    require(result.success and agrees(result.value, value, _RTOL), f"{family} {assets} {seed}")
    return theirs / ours


def backtest_speed_up(assets: int, seed: int, rebalances: int) -> float:
    """Both begin each month with the same weights, so that their ratios can be compared."""
    backtest = Backtest(assets, seed, rebalances)
    theirs, (values, weights) = timed(backtest.by_hand, repeats=1)

    def rebalance() -> list[fracopt.Result]:
        model, results = backtest.portfolio.typed(), []
        for month, held in enumerate(weights):
            backtest.move_to(month, held)
            results.append(fracopt.solve_model(model))
        return results

    ours, results = timed(rebalance, repeats=1)
    for month, (result, value) in enumerate(zip(results, values, strict=True)):
        is_right = result.success and agrees(result.value, value, _RTOL)
        require(is_right, f"backtest {assets} {seed}, month {month}")
    return theirs / ours


def _speed_ups(sizes: dict[str, tuple[int, ...]], seeds: range) -> Iterator[list[object]]:
    every: list[float] = []
    for family, own in sizes.items():
        for assets in own:
            found = [speed_up(family, assets, seed) for seed in seeds]
            every += found
            yield [family, assets, geometric_mean(found), min(found)]
    yield ["all", "", geometric_mean(every), min(every)]


def _solved(family: str, assets: int, seed: int) -> float:
    return fracopt.solve_model(FAMILIES[family](assets, seed).typed()).value


def _memory(family: str, assets: int, seed: int) -> list[object]:
    ours, theirs = (
        with_peak_memory(work, family, assets, seed)[0] for work in (_solved, solved_by_hand)
    )
    return [family, assets, ours, theirs, ours / theirs]


def run(options: Options) -> None:
    first = options.seed or 0
    seeds, count = range(first, first + (1 if options.quick else 2)), 1 if options.quick else None
    sizes = {family: own[:count] for family, own in SIZES.items() if options.wants(family)}
    speed_up("factor", 40, 0)  # the first solve imports modules
    if sizes:
        header = ["model", "assets", "geometric mean", "least"]
        print_table("Speed-up over the form by hand", header, _speed_ups(sizes, seeds))
    if options.wants("backtest"):
        print_table(
            f"Speed-up of a backtest of {_REBALANCES} rebalances with Parameters",
            ["assets", "speed-up"],
            ([n, backtest_speed_up(n, first, _REBALANCES)] for n in _BACKTEST_SIZES[:count]),
        )
    if sizes and not options.quick:
        print_table(
            "Peak MiB of the process",
            ["model", "assets", "fracopt", "by hand", "ratio"],
            (_memory(family, own[-1], first) for family, own in sizes.items()),
        )
