"""Case files."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from gradsolve.case.case import Case
from gradsolve.errors import ComputationError, InputError
from gradsolve.files import PathLike
from gradsolve.io.toml import read_toml, with_key
from gradsolve.keys import Table


@contextmanager
def about(path: PathLike) -> Iterator[None]:
    """Name a file in the errors that its contents cause."""
    try:
        yield
    except (InputError, ComputationError) as error:
        if str(error).startswith((f"{path}: ", f"{Path(path).absolute()}: ")):
            raise
        kind = InputError if isinstance(error, InputError) else ComputationError
        raise kind(f"{path}: {error}") from None


def read_case(path: PathLike, changes: Mapping[str, Any] | None = None) -> Case:
    """Read a case file. `changes` set keys in it, as in {"joint.weld_leg": 10}."""
    tables = read_toml(Path(path))
    with about(path):
        return changed(tables, changes or {}, Path(path).absolute().parent)


def changed(tables: Mapping[str, Any], changes: Mapping[str, Any], folder: Path) -> Case:
    """The case of some tables with some keys set. Its paths are relative to the folder."""
    for name, value in changes.items():
        tables = with_key(tables, name, value)
    return with_paths(Case.from_table(tables), folder.joinpath)


def with_paths(case: Case, change: Callable[[Path], Path]) -> Case:
    """The case, with each of its paths changed."""
    parts: dict[str, Any] = {
        name: replace(table, **{key: change(value) for key, value in paths.items()})
        for name, table in vars(case).items()
        if (paths := _paths(table))
    }
    return replace(case, **parts) if parts else case


def paths_in(case: Case) -> list[Path]:
    """The files that a case reads."""
    return list(path_keys(case).values())


def path_keys(case: Case) -> dict[tuple[str, str], Path]:
    """Each path of a case, by the names of its table and its key."""
    tables = vars(case).items()
    return {(name, key): path for name, table in tables for key, path in _paths(table).items()}


def _paths(table: object) -> dict[str, Path]:
    keys = vars(table) if isinstance(table, Table) else {}
    return {key: value for key, value in keys.items() if isinstance(value, Path)}
