"""Hand the points of a study to an executor, and keep the rows as they come."""

import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, closing, contextmanager
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from gradsolve.case.case import Case
from gradsolve.errors import ComputationError, InputError
from gradsolve.files import private_folder, read_bytes
from gradsolve.io.case_file import files_of
from gradsolve.io.csv_file import write_csv
from gradsolve.joints import Scanned
from gradsolve.keys.rules import checked, number, whole
from gradsolve.parallel.pickling import dumps, sending_code_of
from gradsolve.parallel.threads import core_count
from gradsolve.studies.journal import Journal, adopt, path_beside
from gradsolve.studies.parcel import Parcel
from gradsolve.studies.pool import Batch, WorkerPool, solve_batch
from gradsolve.studies.study import Study, failed

Row = dict[str, Any]
Rows = Callable[[], Iterator[Row]]

_IN_FLIGHT = 512  # batches, on an executor of unknown size
_LARGEST_FILE = 2_000_000_000  # bytes that are sent to a worker
_BAR = 24


@contextmanager
def completed(
    study: Study, out: Path | None, executor: Executor | None, workers: int | None, timeout: float
) -> Iterator[Rows]:
    """Solve what is still missing, and write `out`. The block gets a function for the rows."""
    with solver_of(study.case, out, executor, workers, timeout) as solve:
        rows = solve(study)
        if out:
            write_csv(out, study.columns, rows())
        yield rows


@contextmanager
def solver_of(
    case: Case, out: Path | None, executor: Executor | None, workers: int | None, timeout: float
) -> Iterator[Callable[[Study], Rows]]:
    """Give a function that solves studies of one case, one after another, on the same workers.

    Each study keeps its journal beside `out` until the block has ended without an error.
    """
    count = checked("workers", whole(1, 4096), core_count() if workers is None else workers)
    timeout = checked("timeout", number(1e-3, 1e6, "seconds"), timeout)
    journals: list[Journal] = []
    with ExitStack() as stack:
        own = (*type(case.joint).__mro__, case.analysis.equivalent_stress, case.analysis.criterion)
        stack.enter_context(sending_code_of(own))
        beside = out or stack.enter_context(private_folder()) / "sweep"
        threads = stack.enter_context(ThreadPoolExecutor(count))
        pool = stack.enter_context(closing(WorkerPool()))
        job, most = (solve_batch, _IN_FLIGHT) if executor else (pool.solve, 2 * count)
        submit: Any = (executor or threads).submit

        def solve(study: Study) -> Rows:
            fingerprint = study.fingerprint()
            dumps(study.case)  # what cannot be sent is refused before any work
            if study.heavy_data:
                adopt(beside, study.light_fingerprint, fingerprint, study.heavy_data)
            journal = Journal(path_beside(beside, fingerprint), fingerprint, study.points.count)
            journals.append(stack.enter_context(closing(journal)))
            _solve(study, journal, partial(submit, job), most, timeout, send_files=bool(executor))
            blank = dict.fromkeys(study.columns)
            return lambda: (blank | study.points.shown(k) | x for k, x in enumerate(journal.rows()))

        yield solve
    for journal in journals:
        journal.path.unlink(missing_ok=True)


def _solve(
    study: Study,
    journal: Journal,
    submit: Callable[[Batch], Future[list[Row]]],
    most: int,
    timeout: float,
    send_files: bool,
) -> None:
    running: dict[Future[list[Row]], list[int]] = {}
    contents = lru_cache(maxsize=8)(lambda path: read_bytes(path, _LARGEST_FILE))
    progress = _progress(journal, study.points.count)

    def collect(down_to: int) -> None:
        while len(running) > down_to:
            next(progress)
            for future in wait(running, 1, FIRST_COMPLETED).done:
                indices = running.pop(future)
                if future.cancelled() or future.exception():
                    cause = "it was cancelled" if future.cancelled() else repr(future.exception())
                    raise ComputationError(
                        f"a worker was lost: {cause}. Run the same sweep to go on"
                    )
                for index, row in zip(indices, future.result(), strict=True):
                    journal.add(index, row)

    try:
        for indices in study.batches():
            cases, files = {}, dict[Path, bytes]()
            for index in (index for index in indices if index not in journal):
                try:
                    case = _with_one_profile(study.case_at(index))
                    files |= {path: contents(path) for path in files_of(case) if send_files}
                    cases[index] = case
                except InputError as error:
                    journal.add(index, failed(str(error)))
            if cases:
                sent = Parcel.of(cases.values(), files) if files else tuple(cases.values())
                running[submit(Batch(sent, study.methods, timeout, reading=study.reading))] = list(
                    cases
                )
                collect(most - 1)
        collect(0)
    finally:
        for future in running:
            future.cancel()


def _with_one_profile(case: Case) -> Case:
    """Read a scan here, so that a worker is sent the points of one profile, and not all."""
    if not isinstance(case.joint, Scanned):
        return case
    from gradsolve.io.scans import with_scan_read

    return with_scan_read(case)


def _progress(journal: Journal, count: int) -> Iterator[None]:
    start, before = time.monotonic(), journal.done
    while True:
        done, left = journal.done, ""
        if done > before:
            minutes, seconds = divmod(
                round((time.monotonic() - start) / (done - before) * (count - done)), 60
            )
            left = f", {minutes}:{seconds:02} left"
        bar = "#" * (_BAR * done // count)
        logging.getLogger(__name__).info("[%s] %d of %d%s", bar.ljust(_BAR, "-"), done, count, left)
        yield


@contextmanager
def on_dask(address: str) -> Iterator[Executor]:
    """Give an executor on the workers of a Dask scheduler."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask. Install gradsolve with its extra "dask"'
        ) from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"there is no Dask scheduler at {address}: {error}") from None
    with client:
        yield client.get_executor(pure=False)
