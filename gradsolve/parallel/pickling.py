"""Pickle work for another process, with any classes and functions of the user's own in it."""

import pickle
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import cloudpickle

from gradsolve.errors import InputError


def dumps(value: Any) -> bytes:
    """Return a pickle. It holds the code of what a script or a notebook defines, lambdas too."""
    try:
        return bytes(cloudpickle.dumps(value))
    except (TypeError, pickle.PicklingError) as error:
        raise InputError(f"the case cannot be sent to a worker process: {error}") from None


@contextmanager
def sending_code_of(definitions: Iterable[Any]) -> Iterator[None]:
    """Within this block, pickles also hold the code of the user's modules that define these.

    A worker on another machine could not import those. It has the installed packages.
    """
    installed = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
    names = {getattr(each, "__module__", None) or "" for each in definitions}
    with ExitStack() as stack:
        for name in names - cloudpickle.list_registry_pickle_by_value():
            file = getattr(sys.modules.get(name), "__file__", None)
            if file and not file.startswith(installed) and not name.startswith("gradsolve."):
                cloudpickle.register_pickle_by_value(sys.modules[name])
                stack.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
        yield
