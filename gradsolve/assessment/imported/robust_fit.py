"""Fit by the least sum of errors, which a few outliers do not move."""

import numpy as np

from gradsolve.arrays import Floats

_ROUNDS = 30  # of weighting


def least_errors(basis: Floats, wanted: Floats) -> tuple[Floats, float]:
    """Fit a basis, (rows, components, terms), to some vectors, (rows, components).

    Returns the factors, and the sum of the lengths of the errors. A term that the rows say nothing
    about gets the factor 0.
    """
    factors, errors = np.zeros(basis.shape[2]), np.linalg.norm(wanted, axis=1)
    weights, least = np.ones(len(wanted)), 1e-7 * errors.max(initial=0)
    for _ in range(_ROUNDS if least and len(factors) else 0):
        weighted = (basis * weights[:, None, None]).reshape(wanted.size, -1).T
        normal = weighted @ basis.reshape(wanted.size, -1)
        factors += np.linalg.lstsq(normal, weighted @ (wanted - basis @ factors).ravel(), 1e-11)[0]
        errors = np.linalg.norm(wanted - basis @ factors, axis=1)
        weights = 1 / (errors + least)
    return factors, float(errors.sum())
