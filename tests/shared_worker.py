"""A worker process that outlives its test, and serves the next one that needs its like."""

import os
from contextlib import contextmanager, suppress

from gradsolve.parallel.processes import Worker, WorkerError

_IDLE = {}  # by their settings and their environment


class SharedWorker:
    """It is a `Worker` to the product. Its process is ended only if a job has not ended well."""

    def __init__(self, settings=None):
        environment = os.environ | {"PYTEST_CURRENT_TEST": ""}
        self._idle = _IDLE.setdefault(repr((settings, environment)), [])
        self._busy = False
        while self._idle:
            self._worker = self._idle.pop()
            with suppress(WorkerError), self._worker.running(60, os.chdir, os.getcwd()) as wait:
                return wait()
            self._worker.close()  # it has been idle for too long
        self._worker = Worker(settings)

    @contextmanager
    def running(self, seconds, job, *arguments):
        self._busy = True
        with self._worker.running(seconds, job, *arguments) as wait:

            def answer():
                value, self._busy = wait(), False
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
