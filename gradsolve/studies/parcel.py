"""Cases with the files that they read, for a worker on another machine or another system."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gradsolve.case.case import Case
from gradsolve.io.case_file import changed, path_keys, tables_of


@dataclass(frozen=True)
class Parcel:
    """Cases with the contents of their files.

    It holds no Path, since one made on Windows cannot be unpickled on Linux, nor the other way.
    """

    tables: tuple[dict[str, Any], ...]  # of each case, with the names of `files` for its paths
    files: dict[str, bytes]  # by their relative names, with forward slashes
    origins: dict[str, str]  # the sender's path for each name

    @classmethod
    def of(cls, cases: Iterable[Case], files: Mapping[Path, bytes]) -> Parcel:
        """Pack cases with their files.

        Those keep their relative places, as one may name another.
        """
        whole = {path: Path(os.path.abspath(path)) for path in files}
        names = {}
        for number, drive in enumerate(dict.fromkeys(each.anchor for each in whole.values())):
            on_drive = {path: each for path, each in whole.items() if each.anchor == drive}
            top = os.path.commonpath([each.parent for each in on_drive.values()])
            for path, each in on_drive.items():
                names[path] = f"{number}/{each.relative_to(top).as_posix()}"

        def portable(case: Case) -> dict[str, Any]:
            tables = tables_of(case)
            for (table, key), path in path_keys(case).items():
                tables[table][key] = names[path]
            return tables

        contents = {name: files[path] for path, name in names.items()}
        origins = {name: str(path) for path, name in names.items()}
        return cls(tuple(map(portable, cases)), contents, origins)

    def unpack(self, folder: Path) -> list[Case]:
        """Write the files into a folder, and return the cases that read them there."""
        for name, contents in self.files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(contents)
        return [changed(tables, {}, folder) for tables in self.tables]

    def as_sent(self, message: str, folder: Path) -> str:
        """Return a message about the unpacked files, with the sender's paths in place of theirs."""
        for name, origin in self.origins.items():
            message = message.replace(str(folder / name), origin)
        return message
