"""Solve a symmetric matrix of SciPy's by our own Cholesky, which is several times as fast."""

import numpy as np
from scipy.sparse import bsr_array

from gradsolve.arrays import Floats, Ints
from gradsolve.linalg.cholesky import Cholesky
from gradsolve.linalg.elimination import plan
from gradsolve.linalg.ordering import for_solid
from gradsolve.linalg.pattern import Pattern
from gradsolve.linalg.right_hand_sides import solve_each
from gradsolve.linalg.sparse import BlockMatrix


def solve_symmetric(matrix: bsr_array, loads: Floats) -> Floats:
    """Solve a positive definite matrix of 3 × 3 blocks for some loads, (loads, unknowns)."""
    matrix = matrix.tobsr(blocksize=(3, 3))
    matrix.sort_indices()
    rows = _rows(matrix.indptr)
    upper = matrix.indices >= rows
    starts = np.searchsorted(rows[upper], np.arange(len(matrix.indptr)))
    pattern = Pattern(starts.astype(np.int32), matrix.indices[upper].astype(np.int32))
    graph = pattern.graph()
    factor = Cholesky(BlockMatrix(pattern, matrix.data[upper]), plan(graph, for_solid(graph)))
    return solve_each(factor.solve, loads.reshape(len(loads), -1, 3)).reshape(loads.shape)


def in_full(matrix: BlockMatrix) -> bsr_array:
    """Return both halves of one of our matrices, as one of SciPy's."""
    pattern, size = matrix.pattern, matrix.pattern.node_count * matrix.width
    blocks = matrix.blocks.copy()
    blocks[pattern.starts[:-1]] /= 2
    upper = bsr_array((blocks, pattern.columns.copy(), pattern.starts), shape=(size, size))
    return upper + upper.T


def block_diagonal(blocks: Floats) -> bsr_array:
    """Return the matrix that has these blocks on its diagonal."""
    return bsr_array((blocks, np.arange(len(blocks)), np.arange(len(blocks) + 1)))


def _rows(starts: Ints) -> Ints:
    return np.repeat(np.arange(len(starts) - 1), np.diff(starts))
