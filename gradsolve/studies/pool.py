"""Worker processes. Whichever executor runs a batch, its points are solved in one of these.

A crash or a hang in the mesher so costs one point, and never the executor's own process.
"""

import gc
import os
import pickle
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from gradsolve.case.case import Case
from gradsolve.errors import ComputationError
from gradsolve.files import private_folder
from gradsolve.geometry.session import mesh_here
from gradsolve.parallel.pickling import dumps
from gradsolve.parallel.processes import TimeLimitError, Worker, WorkerError
from gradsolve.studies.parcel import Parcel
from gradsolve.studies.study import Reading, failed
from gradsolve.version import __version__

_SETTINGS = {
    # One thread each makes the rows the same wherever they are solved.
    "GRADSOLVE_THREADS": "1",
    # glibc would return each point's memory to the system, and fault it in again for the next.
    "MALLOC_MMAP_THRESHOLD_": str(1 << 25),
    "MALLOC_TRIM_THRESHOLD_": str(1 << 28),
}


@dataclass(frozen=True)
class Batch:
    """Some cases to solve, with all that a worker needs, even on another machine."""

    cases: tuple[Case, ...] | Parcel  # a parcel, unless the worker shares our disk
    methods: tuple[str, ...]
    timeout: float  # seconds for each point
    version: str = __version__
    reading: Reading | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        """Pack the batch by cloudpickle, since plain pickle cannot send the user's own joint."""
        return _unpickled, (dumps(vars(self)),)


def _unpickled(attributes: bytes) -> Batch:
    return Batch(**pickle.loads(attributes))


class WorkerPool:
    """Starts a process for each thread that asks at the same time, and keeps them for later."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[Worker] = []
        self._all: set[Worker] = set()
        self._stopped = False

    def solve(self, batch: Batch) -> list[dict[str, Any]]:
        """Solve a batch, and return a row for each of its cases."""
        if batch.version != __version__:
            raise ComputationError(f"a worker has gradsolve {__version__}, not {batch.version}")
        if not isinstance(batch.cases, Parcel):
            return [self._row(case, batch) for case in batch.cases]
        with private_folder() as folder:
            rows = [self._row(case, batch) for case in batch.cases.unpack(folder)]
        return [row | {"reason": batch.cases.as_sent(row["reason"], folder)} for row in rows]

    def close(self) -> None:
        """End all processes, also those at work."""
        with self._lock:
            self._stopped, running = True, list(self._all)
        for worker in running:
            worker.kill()
        for worker in self._idle:
            worker.close()

    def _row(self, case: Case, batch: Batch) -> dict[str, Any]:
        """Solve one case.

        If its process dies, a new one tries again: the cause may lie elsewhere.
        """
        for fresh in (False, True):
            worker = self._take(fresh)
            try:
                arguments = case, batch.methods, batch.reading
                with worker.running(batch.timeout, _solve, *arguments) as wait:
                    row = wait()
            except WorkerError as error:
                worker.close()
                self._all.discard(worker)
                if isinstance(cause := error, TimeLimitError):
                    return failed(f"it took longer than the timeout of {batch.timeout:g} s")
            else:
                with self._lock:
                    self._idle.append(worker)
                return row
        return failed(f"the mesher or the solver crashed: {cause}")

    def _take(self, fresh: bool) -> Worker:
        with self._lock:
            if self._stopped:
                raise ComputationError("the sweep was stopped")
            if self._idle and not fresh:
                return self._idle.pop()
            self._all.add(worker := Worker(_SETTINGS))
            return worker


def _solve(case: Case, methods: Sequence[str], reading: Reading | None) -> dict[str, Any]:
    """Solve one case in a worker. The first call imports the solver and gmsh."""
    if first := "gradsolve.studies.row" not in sys.modules:
        gc.disable()  # the imports make many objects and no garbage
    from gradsolve.studies.row import row_of

    if first:
        with suppress(ComputationError):  # then each point says what gmsh lacks
            mesh_here()
        gc.freeze()
        gc.set_threshold(50_000)
        gc.enable()
    return row_of(case, methods, reading)


_POOLS: dict[int, WorkerPool] = {}


def solve_batch(batch: Batch) -> list[dict[str, Any]]:
    """Solve a batch for the user's executor. Each of its processes keeps its own worker pool."""
    return _POOLS.setdefault(os.getpid(), WorkerPool()).solve(batch)
