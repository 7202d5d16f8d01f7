"""A modelling layer whose models are made of plain Python functions."""

import attrs

import fracopt


@attrs.define
class Formulas:
    bounds: dict  # for each variable's name
    objective: object  # a function of the variables, to maximise
    limits: list  # functions that must not be positive
    values: dict | None = None


class Layer:
    @fracopt.hookimpl
    def fracopt_translate(self, model, numerator, denominator, sense):
        if not isinstance(model, Formulas):
            return None
        builder = fracopt.ModelBuilder(lambda name: (*model.bounds[name], False), name=str)
        forms = {name: fracopt.NormalForm({builder.column(name): 1.0}) for name in model.bounds}
        for limit in model.limits:
            builder.add_row(limit(**forms), upper=0)
        goal = (numerator or model.objective)(**forms)
        if denominator is not None:
            goal /= denominator(**forms)

        def write_back(result):
            if result.x is not None:
                model.values = dict(
                    zip(builder.variables, builder.values(result.x).tolist(), strict=True)
                )

        return fracopt.Translation(builder.problem(goal, sense=sense or "max"), write_back)


fracopt.register(layer := Layer())
plan = Formulas(
    {"chairs": (0, None), "tables": (0, 3)},
    lambda chairs, tables: (30 * chairs + 80 * tables) / (2 * chairs + 4 * tables + 8),
    [lambda chairs, tables: chairs + 3 * tables - 10],
)
fracopt.solve_model(plan)
print(plan.values)
fracopt.unregister(layer)
