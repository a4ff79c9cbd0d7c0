"""Solve a case at many points."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gradsolve.case.account import Account
from gradsolve.case.case import Case
from gradsolve.case.load import column_list
from gradsolve.classical.rows import known_methods
from gradsolve.errors import InputError
from gradsolve.files import PathLike, check_writable
from gradsolve.io.json import document
from gradsolve.keys.rules import under
from gradsolve.report.presented import Presented
from gradsolve.report.text.summary import Summary
from gradsolve.studies.points import Points, grid, hypercube, listed
from gradsolve.studies.sweep_summary import summarise_sweep

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from gradsolve.report.plots.style import Picture

TIMEOUT = 1800.0  # seconds for one point


@dataclass(frozen=True)
class Sweep(Presented):
    """The rows of a sweep. `pandas.DataFrame(sweep.rows)` takes them as they are."""

    case: Case
    keys: tuple[str, ...]  # those varied
    rows: list[dict[str, Any]]  # one for each point, in order
    _account: Account = field(default_factory=Account, repr=False)  # of the table of cases

    def to_dict(self) -> dict[str, Any]:
        """What `gradsolve sweep --json` prints."""
        return document(
            keys=self.keys, rows=self.rows, **vars(self._account), case=self.case.to_table()
        )

    def _summary(self) -> Summary:
        return summarise_sweep(self.keys, self.rows, self._account)

    def _picture(self) -> Picture:
        from gradsolve.studies.sweep_charts import sweep_chart

        return sweep_chart(self.keys, self.rows)

    def _page(self) -> str:
        from gradsolve.report.html.pages import sweep_page

        summary = summarise_sweep(self.keys, self.rows, self._account, 2000)
        return sweep_page(self.case, summary, self._picture())


def points_of(
    vary: Mapping[str, Iterable[Any]] | None,
    rows: Iterable[Mapping[str, Any]] | None,
    samples: int | None,
    seed: int,
    ignored: Iterable[str] = (),
    account: Account | None = None,
) -> Points:
    if (rows is None) == (not vary) or (rows is not None and samples is not None):
        raise InputError("a sweep takes either keys to vary, or rows of cases")
    if not vary:
        with under("ignored_columns"):
            names = map(str, column_list(ignored))
        return listed(rows or (), names, account)
    return grid(vary) if samples is None else hypercube(vary, samples, seed)


def classical(methods: Iterable[str]) -> tuple[str, ...]:
    return tuple(name for name in known_methods(methods) if name != "implicit_gradient")


def sweep(
    case: Case,
    vary: Mapping[str, Iterable[Any]] | None = None,
    *,
    rows: Iterable[Mapping[str, Any]] | None = None,
    samples: int | None = None,
    seed: int = 0,
    methods: Iterable[str] = (),
    out: PathLike | None = None,
    executor: Executor | None = None,
    workers: int | None = None,
    timeout: float = TIMEOUT,
    ignored_columns: Iterable[str] = (),
) -> Sweep:
    """Solve a case at many values of its keys, on all cores.

    Parameters
    ----------
    case : Case
        What the points have in common.
    vary : dict, optional
        The values of each key, in that key's unit. Every combination is solved.
    rows : list of dict, optional
        In place of `vary`, the keys of each point. Any other entry is kept as a label.
    samples : int, optional
        Solve a Latin hypercube of this many points. Each key of `vary` then has the two ends of
        its range.
    seed : int
        That of the hypercube's random numbers.
    methods : list of str
        Classical methods to add, as for `compare`.
    out : str or Path, optional
        A CSV file for the rows. With one, a sweep that was stopped goes on where it was.
    executor : concurrent.futures.Executor, optional
        Where to run, such as on a Dask cluster.
    workers : int, optional
        The number of processes. The default is one for each core.
    timeout : float
        The seconds that one point may take.
    ignored_columns : list of str
        Entries of `rows` that are only labels, though they look like keys.

    Returns
    -------
    Sweep
        Its `rows` are dictionaries, one for each point. A point that is invalid, crashes or
        takes too long has the `status` "failed", and a `reason`.

    Raises
    ------
    InputError
        If a key is unknown, no point is valid, or `out` cannot be written.

    Examples
    --------
    >>> case = gs.read_case("geometries/cruciform.toml")
    >>> rows = gs.sweep(case, {"joint.thickness": [10, 20]}).rows
    >>> [round(row["effective_stress_range"]) for row in rows]
    [188, 210]
    """
    from gradsolve.studies.dispatch import completed
    from gradsolve.studies.study import Study

    case = Case.from_table(case)
    points = points_of(vary, rows, samples, seed, ignored_columns)
    study = Study(case, points, classical(methods), Path.cwd())
    target = None if out is None else check_writable(out, (".csv",))
    with completed(study, target, executor, workers, timeout) as finished:
        return Sweep(case, points.keys, list(finished()), points.account)
