"""Two changes to numba's cache of compiled kernels.

They are the one use of numba's private names. If a later numba has other insides, it is left to
load and save the kernels in its own way.
"""

import hashlib
from pathlib import Path
from typing import Any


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


def save_safely(cache: Any) -> None:
    """Name each file for what it holds, and write it before the index that points to it.

    numba takes the next free number. Two processes that compile one kernel for different types can
    take the same, and a third would then run the wrong code.
    """
    files: Any = getattr(cache, "_cache_file", None)

    def save(key: Any, data: Any) -> None:
        digest = hashlib.sha256(repr((key, files._source_stamp)).encode()).hexdigest()
        name = f"{Path(files._index_name).stem}.{digest[:12]}.nbc"
        files._save_data(name, data)
        files._save_index(files._load_index() | {key: name})

    used = ("_source_stamp", "_index_name", "_save_data", "_save_index", "_load_index")
    if all(hasattr(files, name) for name in used):
        files.save = save
