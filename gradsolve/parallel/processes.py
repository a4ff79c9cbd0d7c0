"""Run jobs in a second Python process, in the same way on Linux, macOS and Windows.

OpenCASCADE and gmsh can crash or loop, and do not heed Ctrl-C. A process can be ended at any
moment, and its crash is only an error. Both ends of its pipes are ours, so their pickles are safe.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, BinaryIO, TypeVar, cast

from gradsolve.errors import ComputationError, InputError
from gradsolve.parallel.pickling import dumps

Answer = TypeVar("Answer")

_IDLE = 60  # seconds without a job, after which a worker ends and so frees its memory


class WorkerError(ComputationError):
    """A job crashed its process, or raised an error that is none of ours."""


class TimeLimitError(WorkerError):
    """A job was stopped, since it took too long."""


class Worker:
    """A process with this one's packages, which runs one job at a time until it is closed.

    `settings` are added to its environment. Ctrl-C does not reach it: its parent ends it.
    """

    def __init__(self, settings: Mapping[str, str] | None = None) -> None:
        paths = os.pathsep.join(map(os.path.abspath, sys.path))
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={
                **os.environ,
                "PYTHONPATH": paths,
                "OPENBLAS_NUM_THREADS": "1",
                **(settings or {}),
            },
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self.kill = self._process.kill  # from any thread. Its job then fails

    @contextmanager
    def running(
        self, seconds: float, job: Callable[..., Answer], *arguments: Any
    ) -> Iterator[Callable[[], Answer]]:
        """Start `job(*arguments)`. The block gets a function that waits for the answer."""
        requests, answers = cast(
            tuple[BinaryIO, BinaryIO], (self._process.stdin, self._process.stdout)
        )
        request, watch = dumps((job, arguments)), threading.Timer(seconds, self.kill)

        def wait() -> Answer:
            try:
                answer: Answer | Exception = pickle.load(answers)
            except (EOFError, OSError, pickle.UnpicklingError):
                watch.join(0.05)
                if not watch.is_alive():
                    raise TimeLimitError(f"it took over {seconds:g} s") from None
                raise WorkerError(f"it ended with status {self.close()}") from None
            if isinstance(answer, Exception):
                raise answer
            return answer

        try:
            watch.start()
            with suppress(OSError):  # it has died, which `wait` reports
                pickle.dump(request, requests)
                requests.flush()
            yield wait
        finally:
            watch.cancel()

    def close(self) -> int:
        """End the process, and return its exit status."""
        self.kill()
        with suppress(OSError, ValueError):
            self._process.communicate()
        return self._process.wait()


def serve() -> None:
    """The worker's own loop. It ends at once when the parent closes the pipe or dies."""
    (requests, answers), jobs = _pipes_to_parent(), queue.SimpleQueue[bytes]()

    def listen() -> None:
        try:
            while True:
                jobs.put(pickle.load(requests))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        try:
            job, arguments = pickle.loads(jobs.get(timeout=_IDLE))
            answer = job(*arguments)
        except queue.Empty:
            os._exit(0)
        except (InputError, ComputationError) as error:
            answer = error
        except Exception as error:
            answer = WorkerError(repr(error))
        pickle.dump(answer, answers)
        answers.flush()


def _pipes_to_parent() -> tuple[BinaryIO, BinaryIO]:
    """In a started process, move its input and output off the standard streams, and return them.

    Libraries print to standard output. On Windows they also look at standard input while they
    load, and wait there for as long as another thread is reading from it.
    """
    from_parent, to_parent = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "r+b") as nothing:
        os.dup2(nothing.fileno(), 0)
        os.dup2(nothing.fileno(), 1)
    return from_parent, to_parent
