"""Orders of the nodes that keep a Cholesky factor sparse.

Each comes from a package that lacks a wheel somewhere: pymetis on Windows, and cvxopt on macOS 14
with Python 3.13. Where one is not installed, the other's order stands in.
"""

from contextlib import suppress

import numpy as np

from gradsolve.arrays import Ints
from gradsolve.linalg.sparse import Pattern

_MANY_NODES = 12_000  # nested dissection pays from here on


def minimum_degree(pattern: Pattern) -> Ints:
    """An order that is quick to find."""
    try:
        return _by_amd(pattern)
    except ImportError:
        return _by_metis(pattern)


def for_solid(pattern: Pattern) -> Ints:
    """Nested dissection, which is slower to find but sparser, if the pattern is large."""
    if pattern.node_count > _MANY_NODES:
        with suppress(ImportError):
            return _by_metis(pattern)
    return minimum_degree(pattern)


def _by_amd(pattern: Pattern) -> Ints:
    import cvxopt.amd

    count = pattern.node_count
    columns = np.repeat(np.arange(count), np.diff(pattern.starts))
    lower = pattern.columns >= columns
    # C's int is the one integer type that cvxopt takes from numpy on every system.
    indices = (cvxopt.matrix(each[lower].astype(np.intc)) for each in (pattern.columns, columns))
    return np.asarray(cvxopt.amd.order(cvxopt.spmatrix(1.0, *indices, (count, count)))).ravel()


def _by_metis(pattern: Pattern) -> Ints:
    import pymetis

    rows = np.arange(pattern.node_count + 1)
    others = pattern.columns[np.repeat(rows[:-1], np.diff(pattern.starts)) != pattern.columns]
    graph = pymetis.CSRAdjacency(pattern.starts - rows, others.astype(int))
    return np.asarray(pymetis.nested_dissection(graph)[0])
