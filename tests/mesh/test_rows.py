"""The quick sorts against numpy's own, also for keys too large to carry their place."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from gradsolve.mesh.rows import numbered, sorted_with_order
from gradsolve.mesh.topology import equal_rows


@given(st.lists(st.integers(0, 7), max_size=50), st.sampled_from([1, 2**53, 2**60]))
def test_sorting_and_numbering(small, scale):
    keys = scale * np.array(small, dtype=np.int64)
    assert list(sorted_with_order(keys)[1]) == list(keys.argsort(kind="stable"))
    for ours, theirs in zip(numbered(keys), np.unique(keys, return_inverse=True), strict=True):
        assert list(ours) == list(theirs)


@given(st.integers(0, 10**6), st.sampled_from([1, 20_000, 10**7]))
def test_equal_rows_however_large_their_numbers(seed, scale):
    chance = np.random.default_rng(seed)
    rows = (scale * chance.permutation(60).reshape(20, 3)).astype(np.int32)
    pairs = equal_rows(np.vstack([rows, chance.permuted(rows[5:9], axis=1)]))
    assert sorted(zip(*pairs, strict=True)) == [(5, 20), (6, 21), (7, 22), (8, 23)]
