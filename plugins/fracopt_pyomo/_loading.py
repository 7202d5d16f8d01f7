"""Puts a solution where Pyomo's users look for it: in the model, or in the results."""

from __future__ import annotations

from typing import Any

import attrs
from pyomo.core.base.suffix import active_import_suffix_generator
from pyomo.core.expr.symbol_map import SymbolMap
from pyomo.opt import Solution, SolutionStatus


@attrs.frozen
class Loadable:
    """Pairs of a variable or a constraint and its number. A value may be None."""

    model: Any
    values: list[tuple[Any, Any]]
    duals: list[tuple[Any, float]]
    reduced_costs: list[tuple[Any, float]]

    def load(self) -> None:
        for variable, value in self.values:
            variable.set_value(value, skip_validation=True)
        for name, suffix in active_import_suffix_generator(self.model):
            suffix.clear_all_values()  # they are an earlier solve's
            if name == "dual":
                suffix.update(self.duals)
            elif name == "rc":
                suffix.update(self.reduced_costs)

    def store(self, results: Any, is_optimal: bool) -> None:
        """As `model.solutions.load_from(results)` expects it."""
        solution, symbols = Solution(), SymbolMap()
        solution.status = SolutionStatus.optimal if is_optimal else SolutionStatus.feasible
        for entries, field, pairs in (
            (solution.variable, "Value", self.values),
            (solution.constraint, "Dual", self.duals),
        ):
            for component, number in pairs:
                symbols.addSymbol(component, component.name)
                entries[component.name] = {field: number}
        for variable, number in self.reduced_costs:
            solution.variable[variable.name]["Rc"] = number
        results.solution.insert(solution)
        results._smap = symbols
