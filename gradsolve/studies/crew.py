"""Worker processes. Whichever executor runs a batch, its points are solved in one of these.

A crash or a hang in the mesher so costs one point, and never the executor's own process.
"""

import os
import pickle
import tempfile
import threading
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gradsolve.case.case import Case
from gradsolve.errors import ComputationError
from gradsolve.processes import Process, start
from gradsolve.studies.parcel import Parcel
from gradsolve.version import __version__

_PROGRAM = "import gc; gc.disable(); from gradsolve.studies.worker import serve; serve()"
_SETTINGS = {
    # One thread each makes the rows the same wherever they are solved.
    "GRADSOLVE_THREADS": "1",
    # glibc would return each point's memory to the system, and fault it in again for the next.
    "MALLOC_MMAP_THRESHOLD_": str(1 << 25),
    "MALLOC_TRIM_THRESHOLD_": str(1 << 28),
}


@dataclass(frozen=True)
class Batch:
    """All that a worker needs, also on another machine."""

    cases: tuple[Case, ...] | Parcel  # a parcel, unless the worker shares our disk
    methods: tuple[str, ...]
    timeout: float  # seconds for each point
    version: str = __version__


def failed(reason: str) -> dict[str, Any]:
    """The row of a point that has no result."""
    return {"warnings": "", "status": "failed", "reason": reason}


class Crew:
    """Starts a process for each thread that asks at the same time, and keeps them for later."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[Process] = []
        self._all: set[Process] = set()
        self._stopped = False

    def solve(self, batch: Batch) -> list[dict[str, Any]]:
        """A row for each case."""
        if batch.version != __version__:
            raise ComputationError(f"a worker has gradsolve {__version__}, not {batch.version}")
        if not isinstance(batch.cases, Parcel):
            return [self._row(case, batch) for case in batch.cases]
        with tempfile.TemporaryDirectory(prefix="gradsolve-", ignore_cleanup_errors=True) as name:
            rows = [self._row(case, batch) for case in batch.cases.unpack(Path(name))]
        return [row | {"reason": batch.cases.as_sent(row["reason"], Path(name))} for row in rows]

    def close(self) -> None:
        """End all processes, also those at work."""
        with self._lock:
            self._stopped, running = True, list(self._all)
        for process in running:
            process.kill()
        for process in self._idle:
            self._dismiss(process)

    def _row(self, case: Case, batch: Batch) -> dict[str, Any]:
        """A process may die for a cause that is not the point's, so a new one tries once more."""
        for fresh in (False, True):
            process = self._take(fresh)
            assert process.stdin is not None
            assert process.stdout is not None
            watch = threading.Timer(batch.timeout, process.kill)
            watch.start()
            try:
                process.stdin.write(pickle.dumps((case, batch.methods)))
                process.stdin.flush()
                row: dict[str, Any] = pickle.load(process.stdout)
            except (EOFError, OSError, pickle.UnpicklingError):
                watch.join(0.05)
                late = not watch.is_alive()
                status = self._dismiss(process)
                if late:
                    return failed(f"it took longer than the timeout of {batch.timeout:g} s")
            else:
                with self._lock:
                    self._idle.append(process)
                return row
            finally:
                watch.cancel()
        return failed(f"the mesher or the solver crashed, with the status {status}")

    def _take(self, fresh: bool) -> Process:
        with self._lock:
            if self._stopped:
                raise ComputationError("the sweep was stopped")
            if self._idle and not fresh:
                return self._idle.pop()
            process = start(_PROGRAM, settings=_SETTINGS)
            self._all.add(process)
            return process

    def _dismiss(self, process: Process) -> int:
        process.kill()
        with suppress(OSError, ValueError):
            process.communicate()
        self._all.discard(process)
        return process.wait()


_CREWS: dict[int, Crew] = {}


def solve_batch(batch: Batch) -> list[dict[str, Any]]:
    """What is sent to the user's executor. Each of its processes keeps a crew of its own."""
    return _CREWS.setdefault(os.getpid(), Crew()).solve(batch)
