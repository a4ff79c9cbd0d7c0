"""Three changes to numba's cache of compiled kernels.

They are the one use of numba's private names. If a later numba has other insides, it is left to
load and save the kernels in its own way.
"""

import functools
import hashlib
from contextlib import suppress
from pathlib import Path
from typing import Any

from gradsolve.version import __version__

_HELPERS = (
    "linalg/sparse.py",
    "parallel/kernels.py",
    "parallel/lanes.py",
    "fem/mapping.py",
    "fem/invariants.py",
    "skins/vectors.py",
    "skins/tree.py",
    "skins/editing.py",
    "skins/changes.py",
)


def load_lightly(cache: Any) -> None:
    """Load with numba's memory manager alone, and not its whole compiler.

    `make bench PARTS=processes` shows the gain.
    """

    def load(signature: Any, context: Any) -> Any:
        try:
            from numba.core.runtime import rtsys

            rtsys.initialize(context)
            return cache._load_overload(signature, context)
        except Exception:
            return type(cache).load_overload(cache, signature, context)

    if hasattr(cache, "_load_overload"):
        cache.load_overload = load


def stamp_with_release(cache: Any) -> None:
    """Let a kernel go stale with the release, or with a file of helpers.

    numba stamps it with its own file alone, so it would outlive a change to its helpers.
    """
    files: Any = getattr(cache, "_cache_file", None)
    if hasattr(files, "_source_stamp"):
        files._source_stamp = (files._source_stamp, __version__, _helpers_digest())


@functools.cache
def _helpers_digest() -> str:
    """Return a hash of the files whose functions are compiled into other files' kernels."""
    package = Path(__file__).parents[1]
    sources = (package / name for name in _HELPERS)
    return hashlib.sha256(b"".join(x.read_bytes() for x in sources if x.is_file())).hexdigest()


def save_safely(cache: Any) -> None:
    """Name each file for what it holds, and write it before the index that points to it.

    numba takes the next free number. Two processes that compile one kernel for different types can
    take the same, and a third would then run the wrong code.
    """
    files: Any = getattr(cache, "_cache_file", None)

    def save(key: Any, data: Any) -> None:
        digest = hashlib.sha256(repr((key, files._source_stamp)).encode()).hexdigest()
        name = f"{Path(files._index_name).stem}.{digest[:12]}.nbc"
        with suppress(OSError):  # on a full disk the kernel runs all the same
            files._save_data(name, data)
            files._save_index(files._load_index() | {key: name})

    used = ("_source_stamp", "_index_name", "_save_data", "_save_index", "_load_index")
    if all(hasattr(files, name) for name in used):
        files.save = save
