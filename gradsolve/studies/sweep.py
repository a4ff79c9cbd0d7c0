"""Solve a case at many points."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gradsolve.case.account import Account
from gradsolve.case.case import Case
from gradsolve.case.load import COLUMNS
from gradsolve.classical.rows import CRACK_GROWTH, known_methods
from gradsolve.errors import InputError
from gradsolve.files import PathLike, check_writable, refuse_overwriting
from gradsolve.io.case_file import files_of
from gradsolve.joints import Scanned
from gradsolve.keys.rules import checked, fold
from gradsolve.studies.along_weld import PLACE, PROFILE, AlongWeld, profile_points
from gradsolve.studies.points import Points, grid, hypercube, listed
from gradsolve.studies.sweep_result import Sweep

if TYPE_CHECKING:
    from concurrent.futures import Executor


TIMEOUT = 1800.0  # seconds for one point


def points_of(
    case: Case,
    vary: Mapping[str, Any] | None,
    rows: Iterable[Mapping[str, Any]] | None,
    samples: int | None,
    seed: int,
    ignored: Iterable[str] = (),
    account: Account | None = None,
) -> Points:
    """Make the points of a sweep. Unless they choose a scan's profile, each profile is one more."""
    chosen = {fold(key) for key in vary or ()} & {PROFILE, "joint.top", "joint.bottom"}
    if rows is None and samples is None and not chosen and (places := profiles_of(case)):
        if not vary:
            return profile_points(places)
        vary = {**vary, PROFILE: range(1, len(places) + 1)}
    if (rows is None) == (not vary) or (rows is not None and samples is not None):
        raise InputError("a sweep takes either keys to vary, or rows of cases")
    if not vary:
        return listed(rows or (), map(str, checked("ignored_columns", COLUMNS, ignored)), account)
    return grid(vary) if samples is None else hypercube(vary, samples, seed)


def profiles_of(case: Case) -> tuple[float | str, ...]:
    """Return the places of a scan's profiles, if it has many and the case chooses none of them."""
    if not isinstance(case.joint, Scanned):
        return ()
    from gradsolve.io.scans import places_along

    return places_along(case)


def result_of(case: Case, points: Points, rows: Iterable[dict[str, Any]]) -> Sweep:
    kind = AlongWeld if points.keys == (PROFILE, PLACE) else Sweep
    return kind(case, points.keys, list(rows), points.account)


def output_of(out: PathLike | None, case: Case, vary: Mapping[str, Any] | None) -> Path | None:
    """Return the CSV file for a study's rows. One that the study reads is refused."""
    if out is None:
        return None
    from gradsolve.studies.distributions import files_named

    target = check_writable(out, (".csv",))
    refuse_overwriting(target, [*files_of(case), *files_named(vary or {})])
    return target


def classical(methods: Iterable[str]) -> tuple[str, ...]:
    """Return the methods that add columns. The growth of cracks is slow, so "all" leaves it out."""
    return tuple(x for x in known_methods(methods, CRACK_GROWTH) if x != "implicit_gradient")


def sweep(
    case: Case,
    vary: Mapping[str, Any] | None = None,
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
        The values of each key, in that key's unit. Every combination is solved. A scan of many
        profiles needs none: its profiles are the points.
    rows : list of dict, optional
        In place of `vary`, the keys of each point. Any other entry is kept as a label.
    samples : int, optional
        Solve a Latin hypercube of this many points. Each key of `vary` then has the two ends of
        its range, or a distribution as for `reliability`.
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
        takes too long has the `status` "failed", and a `reason`. A sweep over a scan's profiles
        also has their `distribution`, and the `worst` one's result.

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
    points = points_of(case, vary, rows, samples, seed, ignored_columns)
    study = Study(case, points, classical(methods), Path.cwd())
    with completed(study, output_of(out, case, vary), executor, workers, timeout) as finished:
        return result_of(case, points, finished())
