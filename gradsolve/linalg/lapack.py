"""SciPy's LAPACK and BLAS, for the kernels to call."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import llvmlite.binding
import numpy as np
from numba import types
from numba.extending import get_cython_function_address

from gradsolve.arrays import Floats, Ints
from gradsolve.parallel.kernels import helper

Room = tuple[Ints, Floats, Ints]
_LOCK = threading.Lock()
_USERS: list[Any] = []  # for each thread in `linked`, the limit that the first one set

# A named symbol, unlike an address, lets numba cache the kernels that call it.
_potrf, _trsm, _syrk = (
    types.ExternalFunction(f"gradsolve_{name}", types.void(*[types.intp] * arguments))
    for name, arguments in (("dpotrf", 5), ("dtrsm", 11), ("dsyrk", 10))
)

# Fortran takes every argument by its address.
_LETTERS, _SIGNS = np.frombuffer(b"LRTN", np.uint8), np.array([1.0, -1.0])


def arguments() -> Room:
    """The room that one thread needs for the arguments of `eliminate`."""
    return _LETTERS, _SIGNS, np.zeros(4, np.intc)


@helper
def eliminate(front: Floats, size: int, count: int, room: Room) -> bool:
    """Factorise the first columns of a dense matrix and update the rest. False if singular."""
    letters, signs, numbers = room
    numbers[0], numbers[1], numbers[2] = size, count, size - count
    a = np.intp(front.ctypes.data)
    text = np.intp(letters.ctypes.data)
    plus = np.intp(signs.ctypes.data)
    n = np.intp(numbers.ctypes.data)
    lower, right, transposed, plain, minus = text, text + 1, text + 2, text + 3, plus + 8
    own, rest, panel = n + 4, n + 8, a + 8 * count
    _potrf(lower, own, a, n, n + 12)
    if size > count:
        _trsm(right, lower, transposed, plain, rest, own, plus, a, n, panel, n)
        _syrk(lower, plain, rest, own, minus, panel, n, plus, panel + 8 * count * size, n)
    return bool(numbers[3] == 0)


@cache
def _link() -> Any:
    from threadpoolctl import ThreadpoolController

    for library, name in (("lapack", "dpotrf"), ("blas", "dtrsm"), ("blas", "dsyrk")):
        address = get_cython_function_address(f"scipy.linalg.cython_{library}", name)
        llvmlite.binding.add_symbol(f"gradsolve_{name}", address)
    return ThreadpoolController()


@contextmanager
def linked() -> Iterator[None]:
    """Kernels may call `eliminate` in this block. BLAS's own threads would spin beside ours.

    Several threads may be in such a block. The last to leave gives BLAS its threads back.
    """
    with _LOCK:
        _USERS.append(_USERS[0] if _USERS else _link().limit(limits=1, user_api="blas"))
    try:
        yield
    finally:
        with _LOCK:
            limit = _USERS.pop()
            if not _USERS:
                limit.restore_original_limits()
