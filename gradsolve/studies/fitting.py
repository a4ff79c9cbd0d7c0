"""Fit log N = A − m·log Δσ + scatter to tests with run-outs, by maximum likelihood."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_ndtr

from gradsolve.arrays import Floats, Mask

_LEAST_SCATTER = 1e-3  # in log₁₀ N: the meshes' errors alone make this much


@dataclass(frozen=True)
class Line:
    """The fitted line log N = intercept − slope·log Δσ, with logarithms to the base 10."""

    intercept: float
    slope: float
    scatter: float  # the standard deviation of log N
    likelihood: float  # its natural logarithm


def fit(log_stress: Floats, log_cycles: Floats, ran_out: Mask, slope: float | None) -> Line:
    """Fit the line, and its slope unless that is given.

    A run-out says only that it lived longer.
    """
    centre, broke = log_stress[~ran_out].mean(), ~ran_out
    terms = np.column_stack([np.ones(len(broke)), centre - log_stress])[:, : 1 if slope else 2]
    lives = log_cycles - (slope or 0) * (centre - log_stress)
    line = np.linalg.lstsq(terms[broke], lives[broke])[0]
    scatter = max(float(np.std(lives[broke] - terms[broke] @ line)), _LEAST_SCATTER)

    def cost(unknowns: Floats) -> tuple[float, Floats]:
        spread = np.exp(unknowns[-1])
        z = (lives - terms @ unknowns[:-1]) / spread
        survival = log_ndtr(-z)
        each = np.where(broke, z**2 / 2 + unknowns[-1], -survival)
        pull = np.where(broke, z, np.exp(-(z**2) / 2 - survival) / np.sqrt(2 * np.pi))
        return float(each.sum()), np.append(-pull @ terms / spread, broke.sum() - pull @ z)

    best = np.append(line, np.log(scatter))
    if ran_out.any():
        bounds = [*[(None, None)] * len(line), (np.log(_LEAST_SCATTER), 3)]
        best = minimize(cost, best, jac=True, bounds=bounds, options={"ftol": 1e-13}).x
    exponent = slope or float(best[1])
    return Line(
        float(best[0] + exponent * centre), exponent, float(np.exp(best[-1])), -cost(best)[0]
    )
