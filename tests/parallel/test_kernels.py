"""Cached kernels load whatever has become of the insides of numba that speed their loading."""

import shutil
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
QUICK = KERNEL.replace("np.arange(count).sum()", "count * (count - 1) // 2")  # to compile
CHANGES = {
    "as it is": "",
    "no memory manager": "import numba.core.runtime as runtime; del runtime.rtsys",
    "no private files": "from numba.core.caching import IndexDataCacheFile as F; del F._save_data",
    "no private loader": """
from numba.core.caching import Cache
loader = Cache._load_overload
del Cache._load_overload
Cache.load_overload = lambda self, *given: given[1].refresh() or loader(self, *given)""",
}


CALL = "\nfrom own import total; print(total(101), len(total.stats.cache_hits))"


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    """A folder with a kernel that one process has compiled."""
    folder = tmp_path_factory.mktemp("kernel")
    (folder / "own.py").write_text(KERNEL)
    assert process(sys.executable, "-c", CALL, cwd=folder).stdout == "5050 0\n"
    return folder


@pytest.mark.parametrize("change", CHANGES)
def test_a_cached_kernel_is_loaded_and_not_compiled_again(compiled, change):
    again = process(sys.executable, "-c", CHANGES[change] + CALL, cwd=compiled)
    assert (again.stdout, again.stderr) == ("5050 1\n", "")


def test_two_processes_that_save_at_once_never_mix_up_their_types(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    (tmp_path / "own.py").write_text(QUICK)
    for_whole_numbers = "from own import total; total(4)"
    process(sys.executable, "-c", for_whole_numbers, cwd=tmp_path)
    (index,) = tmp_path.rglob("*.nbi")
    written_last = index.read_bytes()
    index.unlink()  # the other process has not seen it
    process(sys.executable, "-c", "from own import total; total(2.5)", cwd=tmp_path)
    index.write_bytes(written_last)
    call = "from own import total; print(repr(total(101)), len(total.stats.cache_hits))"
    assert process(sys.executable, "-c", call, cwd=tmp_path).stdout == "5050 1\n"


BESIDE = """
import os, threading
os.environ["GRADSOLVE_THREADS"] = "2"
from gradsolve.parallel.kernels import compile_beside
import first, own

compile_beside(lambda: __import__("own").total(3))
first.total(3)
for thread in threading.enumerate()[1:]:
    thread.join()
print(own.total(101), len(own.total.stats.cache_hits))
"""


def test_a_second_process_compiles_what_is_needed_later(tmp_path):
    for name in ("first", "own"):
        (tmp_path / f"{name}.py").write_text(QUICK)
    done = process(sys.executable, "-c", BESIDE, cwd=tmp_path)
    assert (done.stdout, done.stderr) == ("5050 1\n", "")


def test_a_kernel_of_another_release_is_compiled_again(tmp_path, compiled):
    shutil.copytree(compiled, tmp_path, dirs_exist_ok=True)
    assert process(sys.executable, "-c", CALL, cwd=tmp_path).stdout == "5050 1\n"
    later = "import gradsolve.version as version; version.__version__ += '.1'"
    assert process(sys.executable, "-c", later + CALL, cwd=tmp_path).stdout == "5050 0\n"
