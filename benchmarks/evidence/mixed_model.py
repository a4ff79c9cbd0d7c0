"""Fit an S-N curve whose scatter lies between papers, between series and between specimens.

A specimen's strength at 2·10⁶ cycles is log₁₀ Δσ + log₁₀(N / 2·10⁶) / m. It is the median's
logarithm plus three normal terms: its paper's, its series' and its own. A run-out gives only a
lower limit. The first two terms are integrated out on a grid, and the likelihood is maximised.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import log_ndtr

from benchmarks.evidence.predictions import CYCLES

_STEP = 0.0125  # of the grid, in log₁₀ strength
_OFFSETS = np.arange(-80, 81) * _STEP
_SCATTERS = (_STEP, 0.4)  # the grid resolves no less, and holds no more


@dataclass(frozen=True)
class Fit:
    """A fitted curve. Its scatters are standard deviations of log₁₀ strength."""

    median: float  # at 2·10⁶ cycles, in the unit of the sample's stresses
    slope: float
    between_papers: float
    between_series: float  # of one paper
    within_series: float

    @property
    def within_papers(self):
        return float(np.hypot(self.between_series, self.within_series))

    @property
    def scatter(self):
        """The scatter of one new specimen, from a workshop that has not been tested."""
        return float(np.hypot(self.between_papers, self.within_papers))

    def deviations(self, sample):
        """How many standard deviations each specimen lies above the median."""
        strengths = np.log10(sample.stress) + np.log10(sample.cycles / CYCLES) / self.slope
        return (strengths - np.log10(self.median)) / self.scatter


def likelihood_of(sample):
    """Return the function from a Fit to the natural logarithm of the likelihood of log₁₀ N."""
    _, firsts, series = np.unique(sample.series, return_index=True, return_inverse=True)
    papers = np.unique(sample.paper[firsts], return_inverse=True)[1]
    stress, cycles = np.log10(sample.stress), np.log10(sample.cycles / CYCLES)
    broke, gaps = ~sample.ran_out, _OFFSETS[:, None] - _OFFSETS
    of_paper = np.eye(papers.max() + 1)[:, papers]

    def likelihood(fit):
        excess, own = stress + cycles / fit.slope - np.log10(fit.median), fit.within_series
        count, first, second = (np.bincount(series, broke * excess**k)[:, None] for k in range(3))
        logs = -(second - 2 * first * _OFFSETS + count * _OFFSETS**2) / (2 * own**2)
        logs -= count * np.log(np.sqrt(2 * np.pi) * own * fit.slope)
        np.add.at(logs, series[~broke], log_ndtr((_OFFSETS - excess[~broke, None]) / own))
        by_paper = of_paper @ _log_integral(logs, _weights(gaps, fit.between_series))
        return float(_log_integral(by_paper, _weights(_OFFSETS, fit.between_papers)[:, None]).sum())

    return likelihood


def fit(sample, start=None):
    """Return the Fit of the highest likelihood."""
    start, likelihood = start or Fit(sample.median, 3, 0.1, 0.05, 0.05), likelihood_of(sample)
    best = minimize(
        lambda logs: -likelihood(Fit(*np.exp(logs))) / len(sample.stress),
        np.log(list(vars(start).values())),
        bounds=[(None, None), np.log([1, 20]), *[np.log(_SCATTERS)] * 3],
        options={"ftol": 1e-11, "gtol": 1e-6},
    )
    return Fit(*np.exp(best.x).tolist())


def _weights(offsets, scatter):
    return np.exp(-((offsets / scatter) ** 2) / 2) * _STEP / (np.sqrt(2 * np.pi) * scatter)


def _log_integral(logs, weights):
    """Return log(exp(logs) @ weights), without overflow."""
    tops = logs.max(axis=1, keepdims=True)
    return tops + np.log(np.exp(logs - tops) @ weights + 1e-300)
