"""Invest a fund of 250 million for the best Sharpe ratio, then again with at most three funds."""

import cvxpy as cp
import numpy as np

import fracopt

funds = ["world equity", "small companies", "property", "corporate bonds", "gold"]
returns = np.array([0.075, 0.09, 0.06, 0.04, 0.035])  # a year; these figures are made up
volatilities = np.array([0.16, 0.22, 0.14, 0.06, 0.15])
correlations = np.array(
    [
        [1.0, 0.8, 0.6, 0.3, 0.0],
        [0.8, 1.0, 0.5, 0.2, 0.0],
        [0.6, 0.5, 1.0, 0.3, 0.1],
        [0.3, 0.2, 0.3, 1.0, 0.2],
        [0.0, 0.0, 0.1, 0.2, 1.0],
    ]
)
covariance = correlations * np.outer(volatilities, volatilities)
budget, safe_rate = 250e6, 0.02

held = cp.Variable(len(funds), nonneg=True)
risk = cp.sqrt(cp.quad_form(held, covariance))
sharpe = cp.Maximize((returns @ held - safe_rate * budget) / risk)
rules = [cp.sum(held) == budget]


def report(result: fracopt.Result) -> None:
    print(f"{result.status}: {result.value:.6f}, and none is above {result.bound:.6f}")
    for fund, money in zip(funds, held.value, strict=True):
        print(f"  {fund:16} {money / 1e6:6.1f} million")


report(free := fracopt.solve_model(cp.Problem(sharpe, rules)))

chosen = cp.Variable(len(funds), boolean=True)
rules += [held <= budget * chosen, cp.sum(chosen) <= 3]
report(few := fracopt.solve_model(cp.Problem(sharpe, rules)))
