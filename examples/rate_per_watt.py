"""Share power among radio channels for the most bits per joule: concave over linear."""

import numpy as np

import fracopt

gains, most_per_channel, idle_watts = np.array([8.0, 3.0, 1.5, 0.2]), 5.0, 2.0


def water_filling(a: float, b: float) -> np.ndarray:
    level = -a / (b * np.log(2)) if b else np.inf
    return np.clip(level - 1 / gains, 0, most_per_channel)


problem = fracopt.OracleProblem(
    water_filling,
    numerator=lambda watts: np.log2(1 + gains * watts).sum(),
    denominator=lambda watts: watts.sum() + idle_watts,
    sense="max",
    weight_signs=(-1, 1),
)
result = fracopt.solve(problem)
print(result.message, "Watts:", result.x.round(3))
