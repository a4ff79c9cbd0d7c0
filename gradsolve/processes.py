"""Start a second Python process, in the same way on Linux, macOS and Windows."""

import os
import subprocess
import sys
from collections.abc import Mapping
from typing import BinaryIO

Process = subprocess.Popen[bytes]


def start(program: str, *arguments: str, settings: Mapping[str, str] | None = None) -> Process:
    """Run Python code with this process's packages, and with pipes to its input and output.

    `settings` are added to its environment. Ctrl-C does not reach it: the parent ends it.
    """
    paths = os.pathsep.join(map(os.path.abspath, sys.path))
    return subprocess.Popen(
        [sys.executable, "-P", "-c", program, *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1", **(settings or {})},
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def pipes_to_parent() -> tuple[BinaryIO, BinaryIO]:
    """In a started process, move its input and output off the standard streams, and return them.

    Libraries print to standard output. On Windows they also look at standard input while they
    load, and wait there for as long as another thread is reading from it.
    """
    from_parent, to_parent = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "r+b") as nothing:
        os.dup2(nothing.fileno(), 0)
        os.dup2(nothing.fileno(), 1)
    return from_parent, to_parent
