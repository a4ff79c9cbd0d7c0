"""Case files."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from gradsolve.case.case import Case
from gradsolve.errors import FileError
from gradsolve.files import PathLike, about, check_readable, encoding_of, tables_in
from gradsolve.io.results.formats import KINDS_READ, companions
from gradsolve.io.toml import LARGEST_FILE, read_toml, with_key
from gradsolve.keys.record import Record


def read_case(path: PathLike, changes: Mapping[str, Any] | None = None) -> Case:
    """Read a case file.

    Parameters
    ----------
    path : str or Path
        A TOML file. The paths in it are relative to its folder.
    changes : dict, optional
        Keys to set, by their full names. The file stays as it is.

    Returns
    -------
    Case
        The checked case, for `assess`, `compare`, `sweep` or `search`.

    Raises
    ------
    InputError
        If the file cannot be read, or a key is unknown, missing or out of range.

    Examples
    --------
    >>> gs.read_case("geometries/cruciform.toml", {"joint.weld_leg": 10}).joint.weld_leg
    10.0
    """
    _refuse_other_kinds(Path(path))
    tables = read_toml(Path(path))
    with about(path):
        return changed(tables, changes or {}, Path(path).absolute().parent)


def _refuse_other_kinds(path: Path) -> None:
    """A file that is not called .toml is taken for a case only if it names a joint as one does."""
    if path.suffix.lower() == ".toml" or not path.is_file():
        return
    check_readable(path, 10**15)
    with path.open("rb") as file:
        start = file.read(LARGEST_FILE)
    text = start.decode(encoding_of(start), errors="replace")
    if not re.search(r"(?im)(^|\r)[ \t]*(\[[ \t]*[\"']?joint\b|joint[ \t]*[.=])", text):
        raise FileError(
            path,
            f"is not a kind of file that is read. Give a case file (.toml), or a result "
            f"of {KINDS_READ}. A history or a spectrum is named in a case file, under [load]",
        )


def tables_of(case: Case) -> dict[str, Any]:
    """A case as tables for `changed`. Its joint's type is the class, which may be the user's."""
    tables = case.to_table()
    tables["joint"]["type"] = type(case.joint)
    return tables


def changed(tables: Mapping[str, Any], changes: Mapping[str, Any], folder: Path) -> Case:
    """Return the case of some tables with some keys set. Its paths are relative to the folder."""
    for name, value in changes.items():
        tables = with_key(tables, name, value)
    return with_paths(Case.from_table(tables), folder.joinpath)


def with_paths(case: Case, change: Callable[[Path], Path]) -> Case:
    """Return the case, with each of its paths changed."""
    parts: dict[str, Any] = {
        name: replace(table, **{key: change(value) for key, value in paths.items()})
        for name, table in vars(case).items()
        if (paths := _paths(table))
    }
    return replace(case, **parts) if parts else case


def files_of(case: Case) -> list[Path]:
    """Return the files that a case names, and those that they name in turn."""
    return [each for path in path_keys(case).values() for each in _with_its_files(path)]


def _with_its_files(path: Path) -> list[Path]:
    return tables_in(path) if path.is_dir() else [path, *companions(path)]


def path_keys(case: Case) -> dict[tuple[str, str], Path]:
    """Return each path of a case, by the names of its table and its key."""
    tables = vars(case).items()
    return {(name, key): path for name, table in tables for key, path in _paths(table).items()}


def _paths(table: object) -> dict[str, Path]:
    keys = vars(table) if isinstance(table, Record) else {}
    return {key: value for key, value in keys.items() if isinstance(value, Path)}
