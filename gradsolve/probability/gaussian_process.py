"""Regression by a Gaussian process, which gives each prediction its own uncertainty.

The covariance is a linear trend, plus Matérn's function of order 5/2 with a length for each input,
plus noise. See Rasmussen and Williams (2006), Gaussian Processes for Machine Learning, chapters 2,
4 and 5. Inputs must be standardised, and outputs be logarithms to the base 10.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import cho_solve, cholesky, solve_triangular
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from gradsolve.arrays import Floats

_TREND = 0.01  # the variance of the constant and of each slope, before any data
# Each as its usual value, and its lowest and highest: the lengths, the amplitude and the noise.
_LENGTH, _AMPLITUDE, _NOISE = (5.0, 0.2, 200.0), (0.02, 1e-4, 1.0), (3e-4, 5e-5, 0.1)
_LEEWAY = 2.0  # the standard deviation of their logarithms, before any data
_MOST_FOR_LENGTHS = 300  # points
_AT_ONCE = 2048  # predictions


@dataclass(frozen=True, eq=False)
class GaussianProcess:
    """A process that is fitted to some points, (n, inputs), with their values, (n, outputs)."""

    points: Floats
    values: Floats
    logs: Floats  # the natural logarithms of the lengths, the amplitude and the noise

    @classmethod
    def fitted(cls, points: Floats, values: Floats) -> "GaussianProcess":
        """Choose the lengths, the amplitude and the noise that make the first output likeliest."""
        usual, *bounds = np.log([*[_LENGTH] * points.shape[1], _AMPLITUDE, _NOISE]).T
        some = np.unique(np.linspace(0, len(points) - 1, _MOST_FOR_LENGTHS).astype(int))

        def cost(logs: Floats) -> tuple[float, Floats]:
            value, slopes = cls(points[some], values[some, :1], logs)._unlikelihood()
            strays = (logs - usual) / _LEEWAY
            return value + strays @ strays / 2, slopes + strays / _LEEWAY

        best = minimize(cost, usual, jac=True, bounds=np.transpose(bounds), tol=1e-5)
        return cls(points, values, best.x.round(2))  # round-off must not steer the next solves

    @property
    def noise(self) -> float:
        """The standard deviation of a value about the smooth function."""
        return float(np.exp(self.logs[-1]))

    def mean(self, points: Floats) -> Floats:
        """Return the predictions, (points, outputs)."""
        parts = (self._prior(x, self.points) @ self._weights for x in _in_parts(points))
        return np.asarray(self.values.mean(axis=0) + np.vstack(list(parts)))

    def deviation(self, points: Floats) -> Floats:
        """Return the standard deviation of each prediction, without the noise."""
        known = np.concatenate([(self._whitened(x) ** 2).sum(axis=0) for x in _in_parts(points)])
        prior = self._variance + _TREND * (1 + (points**2).sum(axis=1))
        return np.asarray(np.sqrt(np.maximum(prior - known, 0)))

    def covariances(self, points: Floats) -> Callable[[int], Floats]:
        """Return a function that gives one column of the covariance of some predictions."""
        known = self._whitened(points)
        return lambda k: self._prior(points, points[[k]])[:, 0] - known[:, k] @ known

    @property
    def _variance(self) -> float:
        return float(np.exp(2 * self.logs[-2]))

    def _gaps(self, one: Floats, other: Floats) -> Floats:
        lengths = np.exp(self.logs[:-2]) / np.sqrt(5)
        return np.asarray(cdist(one / lengths, other / lengths))

    def _matern(self, gaps: Floats) -> Floats:
        return np.asarray(self._variance * (1 + gaps + gaps * gaps / 3) * np.exp(-gaps))

    def _prior(self, one: Floats, other: Floats) -> Floats:
        return np.asarray(self._matern(self._gaps(one, other)) + _TREND * (1 + one @ other.T))

    def _whitened(self, points: Floats) -> Floats:
        between = self._prior(self.points, points)
        return np.asarray(solve_triangular(self._factor, between, lower=True, check_finite=False))

    @cached_property
    def _factor(self) -> Floats:
        noise = self.noise**2 * np.eye(len(self.points))
        return np.asarray(cholesky(self._prior(self.points, self.points) + noise, lower=True))

    @cached_property
    def _weights(self) -> Floats:
        return np.asarray(cho_solve((self._factor, True), self.values - self.values.mean(axis=0)))

    def _unlikelihood(self) -> tuple[float, Floats]:
        """Return minus the logarithm of the likelihood, less a constant, and its gradient."""
        points, weights = self.points, self._weights[:, 0]
        value = weights @ (self.values[:, 0] - self.values.mean()) / 2
        pulls = cho_solve((self._factor, True), np.eye(len(points))) - np.outer(weights, weights)
        gaps = self._gaps(points, points)
        radial = pulls * self._variance * (1 + gaps) * np.exp(-gaps) * 5 / 3
        squares = radial.sum(axis=1) @ points**2 - (points * (radial @ points)).sum(axis=0)
        others = (pulls * self._matern(gaps)).sum(), self.noise**2 * np.trace(pulls)
        slopes = np.append(squares * np.exp(-2 * self.logs[:-2]), others)
        return float(value + np.log(self._factor.diagonal()).sum()), slopes


def _in_parts(points: Floats) -> list[Floats]:
    return np.array_split(points, 1 + len(points) // _AT_ONCE)
