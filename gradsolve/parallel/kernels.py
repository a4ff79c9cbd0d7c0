"""Compile the kernels with numba, cached on disk wherever that is possible."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])
Result = TypeVar("Result")

_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}
_FUSED = {"contract", "nsz", "arcp"}  # NaN and infinity keep their meaning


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
    _load_lightly(getattr(compiled, "_cache", None))
    return cast(Callable[..., Result], compiled)


def _load_lightly(cache: Any) -> None:
    """Load cached kernels with numba's memory manager alone, and not its whole compiler.

    This is the one use of numba's private names: `make bench PARTS=processes` shows its gain. If a
    later numba has other insides, it is left to load the kernels in its own way.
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


def helper(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return cast(
        Function,
        numba.njit(forceinline=True, no_cpython_wrapper=True, fastmath=_FUSED, **_OPTIONS)(
            function
        ),
    )


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Say why a first run is slow."""

    def on_start(self, event: Any) -> None:
        if event.data["dispatcher"].py_func.__module__.startswith("gradsolve."):
            logging.getLogger(__name__).info("compiling the kernels (first run only)")

    def on_end(self, event: Any) -> None:
        """The next stage announces itself."""


event.register("numba:compile", _CompileNotice())


# A kernel takes a size as the length of a tuple. Numba knows that length when it compiles,
# so it unrolls the short loops over it.
Size = tuple[int, ...]


def size(count: int) -> Size:
    """Wrap a small count so that a kernel sees it as a constant."""
    return (0,) * count
