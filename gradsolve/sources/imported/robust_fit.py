"""Fit by the least sum of errors, which a few outliers do not move."""

import numpy as np

from gradsolve.arrays import Floats

_ROUNDS = 30  # of weighting
_ALIKE = 1e-3  # of a term: if other terms leave no more of it, a fit cannot tell them apart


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


def are_distinct(basis: Floats, others: Floats) -> bool:
    """Return whether no sum of a basis's terms is nearly a sum of some other terms."""
    if not basis.size:
        return True
    own, rest = (np.linalg.qr(x.reshape(-1, x.shape[2]))[0] for x in (basis, others))
    return bool(np.linalg.svd(own - rest @ (rest.T @ own), compute_uv=False).min() > _ALIKE)
