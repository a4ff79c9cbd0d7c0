"""The finished rows of a sweep, on disk as they come: a header, then a line of JSON for each."""

import json
import os
from array import array
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from gradsolve.errors import FileError

FORMAT = 1


class Journal:
    """The file of finished rows. Opening it takes up what an earlier run of the study left."""

    def __init__(self, path: Path, fingerprint: str, count: int) -> None:
        self.path, self.done = path, 0
        self._offsets = array("q", [0]) * count
        header = {"format": FORMAT, "study": fingerprint, "points": count}
        try:
            self._file = path.open("a+b")
            self._file.seek(0)
            self._take_up(header)
        except OSError as error:
            raise FileError(path, f"cannot be written: {error.strerror}") from None

    def __contains__(self, index: int) -> bool:
        return self._offsets[index] > 0

    def add(self, index: int, row: dict[str, Any]) -> None:
        try:
            self._offsets[index] = self._append({"point": index, "row": row})
        except OSError as error:
            raise FileError(self.path, f"cannot be written: {error.strerror}") from None
        self.done += 1

    def rows(self) -> Iterator[dict[str, Any]]:
        """Yield the rows, in the order of the points."""
        for offset in self._offsets:
            self._file.seek(offset)
            yield json.loads(self._file.readline())["row"]

    def close(self) -> None:
        self._file.close()

    def _take_up(self, header: dict[str, Any]) -> None:
        end = 0
        for line in self._file:
            try:
                entry = json.loads(line if line.endswith(b"\n") else b"")
            except ValueError:  # a kill has torn the last line
                break
            if not end and entry != header:
                self.close()
                raise FileError(self.path, "is of another study, or of a later version. Move it")
            if end:
                self.done += entry["point"] not in self
                self._offsets[entry["point"]] = end
            end += len(line)
        self._file.truncate(end)
        if not end:
            self._append(header)

    def _append(self, entry: dict[str, Any]) -> int:
        offset = self._file.seek(0, os.SEEK_END)
        self._file.write(json.dumps(entry).encode() + b"\n")
        self._file.flush()
        return offset
