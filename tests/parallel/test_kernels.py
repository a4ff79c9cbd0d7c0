"""Cached kernels load whatever has become of the insides of numba that speed their loading."""

import sys

import pytest

from tests.helpers import process

KERNEL = """
import numpy as np
from gradsolve.parallel.kernels import kernel

@kernel
def total(count):
    return np.arange(count).sum()
"""
CHANGES = {
    "as it is": "",
    "no memory manager": "import numba.core.runtime as runtime; del runtime.rtsys",
    "no private loader": """
from numba.core.caching import Cache
loader = Cache._load_overload
del Cache._load_overload
Cache.load_overload = lambda self, *given: given[1].refresh() or loader(self, *given)""",
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_cached_kernel_is_loaded_and_not_compiled_again(tmp_path, change):
    (tmp_path / "own.py").write_text(KERNEL)
    call = "\nfrom own import total; print(total(101), len(total.stats.cache_hits))"
    assert process(sys.executable, "-c", call, cwd=tmp_path).stdout == "5050 0\n"
    again = process(sys.executable, "-c", CHANGES[change] + call, cwd=tmp_path)
    assert (again.stdout, again.stderr) == ("5050 1\n", "")
