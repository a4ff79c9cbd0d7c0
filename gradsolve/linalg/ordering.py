"""Orders of the nodes that keep a Cholesky factor sparse.

Each comes from a package that lacks a wheel somewhere: pymetis on Windows, and cvxopt on macOS 14
with Python 3.13. Where one is not installed, the other's order stands in.
"""

from contextlib import suppress

import numpy as np

from gradsolve.arrays import Ints
from gradsolve.linalg.pattern import Graph, grouped, inverse_order

_MANY_NODES = 12_000  # nested dissection pays from here on


def minimum_degree(graph: Graph) -> Ints:
    """Return an order that is quick to find."""
    try:
        return _by_amd(graph)
    except ImportError:
        return _by_metis(graph)


def for_solid(graph: Graph) -> Ints:
    """Nested dissection, which is slower to find but sparser, if the graph is large."""
    if graph.node_count > _MANY_NODES:
        with suppress(ImportError):
            return _by_metis(graph)
    return minimum_degree(graph)


def with_edges(order: Ints, edges: Ints) -> Ints:
    """Add some edges, (edges, 2), to an order of the vertices, which is quicker than to order all.

    They are numbered after the vertices. Each goes just before the earlier of its two ends.
    """
    turn = 2 * inverse_order(order)
    turns = np.append(turn + 1, np.minimum(turn[edges[:, 0]], turn[edges[:, 1]]))
    return grouped(turns, 2 * len(turn))[1]


def _by_amd(graph: Graph) -> Ints:
    import cvxopt.amd

    count = graph.node_count
    columns = np.repeat(np.arange(count), np.diff(graph.starts))
    lower = graph.neighbours >= columns
    # C's int is the one integer type that cvxopt takes from numpy on every system.
    indices = (cvxopt.matrix(each[lower].astype(np.intc)) for each in (graph.neighbours, columns))
    return np.asarray(cvxopt.amd.order(cvxopt.spmatrix(1.0, *indices, (count, count)))).ravel()


def _by_metis(graph: Graph) -> Ints:
    import pymetis

    rows = np.arange(graph.node_count + 1)
    others = graph.neighbours[np.repeat(rows[:-1], np.diff(graph.starts)) != graph.neighbours]
    links = pymetis.CSRAdjacency(graph.starts - rows, others.astype(int))
    quick = pymetis.Options(niter=1)  # more rounds of refinement cost more than they save
    return np.asarray(pymetis.nested_dissection(links, options=quick)[0])
