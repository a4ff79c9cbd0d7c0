"""Run kernels on plain threads, which, unlike numba's own, survive a fork."""

import os
import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache, cached_property, partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any, TypeVar

from gradsolve.errors import InputError

# Below this many items, waking a thread costs more than it saves.
_SMALLEST_SHARE = 1000
# The kernels are bound by memory bandwidth, which a few cores exhaust.
_MOST_BY_DEFAULT = 8
_LONGEST_SHARE = 0.65  # of all jobs' cost. Threads inside one job gain about half as much
_THIS_THREAD = threading.local()
Value = TypeVar("Value")


class cached_apart(cached_property[Value]):
    """A cached property that threads may fill at once, each on its own object.

    Before Python 3.12, `cached_property` has one lock for all objects of a class.
    """

    if not TYPE_CHECKING:

        def __get__(self, instance, owner=None):
            if instance is None:
                return self
            return vars(instance).setdefault(self.attrname, self.func(instance))


def thread_count() -> int:
    """GRADSOLVE_THREADS if it is set, or else the cores that this process may use."""
    if wanted := os.environ.get("GRADSOLVE_THREADS"):
        if not wanted.isdecimal() or int(wanted) < 1:
            raise InputError(f"GRADSOLVE_THREADS must be a whole number from 1, not {wanted!r}")
        return int(wanted)
    return min(core_count(), _MOST_BY_DEFAULT)


def core_count() -> int:
    """Return the cores that this process may use."""
    return (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    ) or 1


@cache
def _pool(process: int, workers: int) -> ThreadPoolExecutor:
    """Return one pool for each process: a forked child inherits the pool but not its threads."""
    return ThreadPoolExecutor(workers, thread_name_prefix=f"gradsolve-{process}")


def together(jobs: Sequence[Callable[[], Any]]) -> list[Any]:
    """Run the jobs at the same time, the first one on this thread, and return their results."""
    threads = thread_count()
    if threads == 1 or len(jobs) < 2 or getattr(_THIS_THREAD, "shares", False):
        return [job() for job in jobs]
    others = [_pool(os.getpid(), threads - 1).submit(_alone, job) for job in jobs[1:]]
    return [_alone(jobs[0]), *(other.result() for other in others)]


def each_on_a_core(jobs: Sequence[Callable[[], Any]], costs: Sequence[float]) -> list[Any]:
    """Run independent jobs, the costliest first, each thread taking the next when it is free.

    A job that would outlast all the others runs by itself, with every thread for its kernels.
    """
    waiting = deque(sorted(range(len(jobs)), key=lambda job: -costs[job]))
    results: list[Any] = [None] * len(jobs)
    while waiting and costs[waiting[0]] > _LONGEST_SHARE * sum(costs[job] for job in waiting):
        job = waiting.popleft()
        results[job] = jobs[job]()

    def work() -> None:
        try:
            while job := next(turns, None):
                results[job[0]] = job[1]()
        finally:  # after an error or Ctrl-C, the other threads take no more
            deque(turns, maxlen=0)

    turns = iter([(job, jobs[job]) for job in waiting])
    together([work] * min(thread_count(), len(waiting)))
    return results


def in_turns(jobs: Sequence[Callable[[], Any]]) -> list[Any]:
    """Run jobs of one size, each on a core. Those that would leave cores idle share all cores."""
    shared = len(jobs) % thread_count()
    first = [job() for job in jobs[:shared]]
    return first + each_on_a_core(jobs[shared:], [1] * (len(jobs) - shared))


def _alone(job: Callable[[], Any]) -> Any:
    """Run a job with its own parallel work kept on this thread, or it would wait for ever."""
    _THIS_THREAD.shares = True
    try:
        return job()
    finally:
        _THIS_THREAD.shares = False


def in_shares(
    function: Callable[..., Any], count: int, *arguments: Any, smallest: int = _SMALLEST_SHARE
) -> list[Any]:
    """Call `function(start, stop, *arguments)` on equal shares of `count` items, one per thread."""
    shares = max(1, min(thread_count(), count // smallest))
    bounds = [count * share // shares for share in range(shares + 1)]
    return together([partial(function, *share, *arguments) for share in pairwise(bounds)])
