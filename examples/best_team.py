"""Pick exactly three machines for the most output per kilowatt. Sorting is the whole solver."""

import fracopt

output = {"lathe": 40, "press": 65, "mill": 52, "drill": 18, "laser": 90}
kilowatts = {"lathe": 7, "press": 15, "mill": 8, "drill": 2, "laser": 30}

problem = fracopt.OracleProblem(
    lambda a, b: set(sorted(output, key=lambda m: a * output[m] + b * kilowatts[m])[:3]),
    numerator=lambda team: sum(output[machine] for machine in team),
    denominator=lambda team: sum(kilowatts[machine] for machine in team),
    sense="max",
)
result = fracopt.solve(problem)
print(result.message, sorted(result.x))
