"""Compile the kernels with numba, cached on disk wherever that is possible."""

import logging
import threading
from collections.abc import Callable
from contextlib import closing, suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from gradsolve.errors import ComputationError
from gradsolve.parallel import kernel_cache
from gradsolve.parallel.processes import Worker
from gradsolve.parallel.threads import thread_count

Function = TypeVar("Function", bound=Callable[..., Any])
Result = TypeVar("Result")

_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}
_FUSED = {"contract", "nsz", "arcp"}  # NaN and infinity keep their meaning
_OURS: set[Callable[..., Any]] = set()  # a program may compile functions of its own too
_LONGEST_COMPILING = 120  # seconds


def kernel(function: Callable[..., Result]) -> Callable[..., Result]:
    """Compile on first use. The kernel releases the GIL, so plain threads run it in parallel."""
    return _compile(function, _FUSED)


def summing_kernel(function: Callable[..., Result]) -> Callable[..., Result]:
    """A kernel whose sums may be reordered, so that sums over plain runs of memory vectorise.

    Sums over scattered memory would too, and be half as fast for it.
    """
    return _compile(function, {*_FUSED, "reassoc"})


def _compile(function: Callable[..., Result], liberties: set[str]) -> Callable[..., Result]:
    try:
        compiled = numba.njit(cache=True, fastmath=liberties, **_OPTIONS)(function)
    except RuntimeError:  # no cache folder is writable
        compiled = numba.njit(fastmath=liberties, **_OPTIONS)(function)
        _COMPILING.may_share = False
    _OURS.add(function)
    kernel_cache.load_lightly(cache := getattr(compiled, "_cache", None))
    kernel_cache.stamp_with_release(cache)
    kernel_cache.save_safely(cache)
    return cast(Callable[..., Result], compiled)


def helper(function: Function) -> Function:
    """Compile a function that only kernels call."""
    options = _OPTIONS | {"forceinline": True, "no_cpython_wrapper": True, "fastmath": _FUSED}
    return cast(Function, numba.njit(**options)(function))


def compile_beside(job: Callable[[], None]) -> None:
    """If this process has to compile, let a second one run a job whose kernels are needed later.

    They reach this one through the cache. Nothing waits for that process, and it ends with this.
    """
    _COMPILING.job = job


def _run_apart(job: Callable[[], None]) -> None:
    with (
        suppress(ComputationError, OSError),  # then the kernels are compiled here
        closing(Worker({"GRADSOLVE_THREADS": "1"})) as worker,
        worker.running(_LONGEST_COMPILING, job) as wait,
    ):
        wait()


class _Compiling(event.Listener):  # type: ignore[misc]
    """Say why a first run is slow, and share the work once."""

    job: Callable[[], None] | None = None
    may_share = True

    def on_start(self, event: Any) -> None:
        if event.data["dispatcher"].py_func in _OURS:
            logging.getLogger(__name__).info("compiling the kernels (first run only)")
            if self.job and self.may_share and thread_count() > 1:
                self.may_share = False
                threading.Thread(target=_run_apart, args=[self.job], daemon=True).start()

    def on_end(self, event: Any) -> None:
        """The next stage announces itself."""


_COMPILING = _Compiling()
event.register("numba:compile", _COMPILING)


# A kernel takes a size as the length of a tuple. Numba knows that length when it compiles,
# so it unrolls the short loops over it.
Size = tuple[int, ...]


def size(count: int) -> Size:
    """Wrap a small count so that a kernel sees it as a constant."""
    return (0,) * count
