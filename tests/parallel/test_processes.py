"""The one way to run work in another process."""

import os
import time
from contextlib import closing

import pytest

from gradsolve.errors import FileError
from gradsolve.parallel.processes import TimeLimitError, Worker, WorkerError


def answer(job, *arguments, seconds=60):
    with closing(Worker()) as worker, worker.running(seconds, job, *arguments) as wait:
        return wait()


def test_a_worker_runs_one_job_after_another():
    with closing(Worker({"COLOUR": "red"})) as worker:
        for job, expected in ((lambda: os.environ["COLOUR"], "red"), (os.getppid, os.getpid())):
            with worker.running(60, job) as wait:
                assert wait() == expected


def test_a_job_neither_waits_on_standard_input_nor_spoils_the_answer():
    assert answer(lambda: (print("a library's chatter", flush=True), os.read(0, 9))) == (None, b"")


def test_our_errors_keep_their_type_and_their_file():
    def refuse():
        raise FileError("a.step", "is damaged")

    with pytest.raises(FileError, match=r"^a\.step: is damaged$") as caught:
        answer(refuse)
    assert caught.value.file == "a.step"


def test_a_crash_a_hang_and_a_stray_error_are_told_apart():
    with pytest.raises(WorkerError, match="ended with status 3"):
        answer(os._exit, 3)
    with pytest.raises(TimeLimitError, match=r"took over 0\.5 s"):
        answer(time.sleep, 100, seconds=0.5)
    with pytest.raises(WorkerError, match="ZeroDivisionError"):
        answer(divmod, 1, 0)
