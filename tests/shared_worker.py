"""A worker process that outlives its test, and serves the next one that needs its like."""

import os
from contextlib import contextmanager, suppress

from gradsolve.errors import InputError
from gradsolve.parallel import processes
from gradsolve.parallel.processes import Worker, WorkerError

_IDLE = {}  # by their settings and their environment


def _wait_for_later_tests():
    processes._IDLE = 1000


class SharedWorker:
    """It is a `Worker` to the product. Its process is ended only if a job fails or is cut off."""

    def __init__(self, settings=None):
        environment = os.environ | {"PYTEST_CURRENT_TEST": ""}
        self._idle = _IDLE.setdefault(repr((settings, environment)), [])
        self._busy = False
        while self._idle:
            self._worker = self._idle.pop()
            with suppress(WorkerError), self._worker.running(60, os.chdir, os.getcwd()) as wait:
                return wait()
            self._worker.close()  # it has ended meanwhile
        self._worker = Worker(settings)
        with self._worker.running(60, _wait_for_later_tests) as wait:
            wait()

    @contextmanager
    def running(self, seconds, job, *arguments):
        self._busy = True
        with self._worker.running(seconds, job, *arguments) as wait:

            def answer():
                try:
                    value, self._busy = wait(), False
                except InputError:
                    self._busy = False
                    raise
                return value

            yield answer

    def kill(self):
        if self._busy:
            self._worker.kill()

    def close(self):
        if self._busy:
            self._worker.close()
        elif self._worker not in self._idle:
            self._idle.append(self._worker)
