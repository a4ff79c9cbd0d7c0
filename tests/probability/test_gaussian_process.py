"""The Gaussian process against a known function, and its likelihood against SciPy's."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from gradsolve.probability.gaussian_process import GaussianProcess


def smooth(points):
    return 0.05 * np.sin(points[:, :1]) + 0.01 * points[:, 1:2] ** 2


def test_it_finds_the_noise_and_the_idle_input_and_knows_its_error():
    random = np.random.default_rng(0)
    points, others = random.normal(size=(150, 3)), random.normal(size=(500, 3))
    process = GaussianProcess.fitted(points, smooth(points) + random.normal(0, 1e-3, (150, 1)))
    assert process.noise == pytest.approx(1e-3, rel=0.2)
    assert process.logs[2] > process.logs[:2].max() + 1
    misses = (process.mean(others) - smooth(others))[:, 0]
    assert np.median(np.abs(misses)) < process.noise / 2
    assert 0.5 < np.std(misses / process.deviation(others)) < 1.5
    assert process.covariances(others[:1])(0) == pytest.approx(
        process.deviation(others[:1]) ** 2, rel=1e-3
    )


@given(st.integers(0, 10**6))
def test_the_likelihood_and_its_gradient(seed):
    random = np.random.default_rng(seed)
    points, logs = random.normal(size=(12, 2)), random.normal([0, 1, -3, -5], 0.5)
    values = smooth(points)
    value, slopes = GaussianProcess(points, values, logs)._unlikelihood()

    def by_scipy(logs):
        r = 5**0.5 * np.linalg.norm((points[:, None] - points) / np.exp(logs[:2]), axis=2)
        covariance = np.exp(2 * logs[2]) * (1 + r + r**2 / 3) * np.exp(-r)
        covariance += 0.01 * (1 + points @ points.T) + np.exp(2 * logs[3]) * np.eye(12)
        return -stats.multivariate_normal(cov=covariance).logpdf(values[:, 0] - values.mean())

    assert value + 6 * np.log(2 * np.pi) == pytest.approx(by_scipy(logs))
    assert slopes == pytest.approx(optimize.approx_fprime(logs, by_scipy, 1e-6), abs=1e-3)
