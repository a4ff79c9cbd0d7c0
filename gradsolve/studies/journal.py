"""The finished rows of a sweep, on disk as they come: a header, then a line of JSON for each."""

import json
import os
from array import array
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from gradsolve.errors import FileError
from gradsolve.files import replacing
from gradsolve.messages import is_conclusive, withheld

FORMAT = 1
# Rows of release 0.1 have no codes. These words of theirs void a result.
_VOIDING_WORDS = ("has not converged", "too coarse", "not assessed", "taken as slits", "is closed")


def path_beside(out: Path, fingerprint: str) -> Path:
    """Return the name of the journal of a study whose rows go to `out`."""
    return out.with_name(f"{out.name}.{fingerprint[:12]}.unfinished")


def adopt(out: Path, earlier: str, fingerprint: str, unseen: Sequence[Path]) -> None:
    """Take over a journal that has an `earlier` release's fingerprint of the same study.

    That fingerprint does not cover the `unseen` files, so none of them may be newer than it.
    """
    old, new = path_beside(out, earlier), path_beside(out, fingerprint)
    if new.exists() or not old.exists():
        return
    if all(each.stat().st_mtime <= old.stat().st_mtime for each in unseen):
        with replacing(new) as draft:
            draft.write_bytes(old.read_bytes().replace(earlier.encode(), fingerprint.encode(), 1))
        old.unlink()


def _migrated(row: dict[str, Any]) -> dict[str, Any]:
    """Return a row with `conclusive`. An earlier release's row is judged by its warnings."""
    if "conclusive" in row or row["status"] != "ok":
        return row
    if "warning_codes" in row:
        conclusive = is_conclusive(row["warning_codes"].split())
    else:
        conclusive = not any(words in row["warnings"].lower() for words in _VOIDING_WORDS)
    return row | {"conclusive": conclusive, "passed": withheld(row["passed"], conclusive)}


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
            yield _migrated(json.loads(self._file.readline())["row"])

    def close(self) -> None:
        with suppress(OSError):  # on a full disk, `add` has already said what is not written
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
