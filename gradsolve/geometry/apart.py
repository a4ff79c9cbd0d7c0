"""Run a job for gmsh in a process of its own.

OpenCASCADE and gmsh can crash or loop on a bad file, and do not heed Ctrl-C. A process can be
ended at any moment, its crash is only an error, and it shares no option with the user's own gmsh.
"""

import os
import pickle
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from gradsolve import processes
from gradsolve.errors import ComputationError, InputError

Answer = TypeVar("Answer")


class CrashError(ComputationError):
    """The process ended without an answer."""


@contextmanager
def private_folder() -> Iterator[Path]:
    """For the files of one job. No other user can write there, so its pickles can be trusted."""
    with tempfile.TemporaryDirectory(prefix="gradsolve-", ignore_cleanup_errors=True) as name:
        yield Path(name)


@contextmanager
def running(
    folder: Path, seconds: float, job: Callable[..., Answer], *arguments: Any
) -> Iterator[Callable[[], Answer]]:
    """Start `job(*arguments)`. The block may do other things before it calls for the answer."""
    (folder / "job").write_bytes(pickle.dumps((job, arguments)))
    with processes.start(f"from {__name__} import serve; serve()", str(folder)) as process:
        watch = threading.Timer(seconds, process.kill)

        def wait() -> Answer:
            if status := process.wait():
                watch.join(0.05)
                cause = f"ended with status {status}"
                cause = cause if watch.is_alive() else f"took over {seconds:g} s"
                raise CrashError(f"the mesher failed: it {cause}")
            answer: Answer | Exception = pickle.loads((folder / "answer").read_bytes())
            if isinstance(answer, Exception):
                raise answer
            return answer

        try:
            watch.start()
            yield wait
        finally:
            watch.cancel()
            process.kill()


def serve() -> None:
    """The job's own process."""
    from_parent, _ = processes.pipes_to_parent()

    def end_with_parent() -> None:
        from_parent.read(1)
        os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()
    folder = Path(sys.argv[1])
    job, arguments = pickle.loads((folder / "job").read_bytes())
    try:
        answer = job(*arguments)
    except (InputError, ComputationError) as error:
        answer = error
    except Exception as error:
        answer = ComputationError(f"the mesher failed: {error!r}")
    (folder / "answer").write_bytes(pickle.dumps(answer))
    os._exit(0)
