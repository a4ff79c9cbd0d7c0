"""The profiles of a laser scan: in a table, in a folder of tables, or in arrays."""

import os
import re
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from gradsolve.case.account import Account, Columns
from gradsolve.case.case import Case
from gradsolve.errors import FileError, InputError
from gradsolve.files import tables_in
from gradsolve.io.scan_table import ScanTable, read_scan, scan_of_arrays
from gradsolve.joints.plane.scanned import MOST_PROFILES, SIDES, ReadProfile, Scanned
from gradsolve.keys.record import Arrays
from gradsolve.keys.rules import BadKeyError


@dataclass(frozen=True)
class _Face:
    """The profiles of one face."""

    key: str
    given: Path | Arrays
    places: tuple[float | str, ...]  # along the weld; or the names of their files
    table: ScanTable | None  # unless it is a folder

    def read(self, profile: int | None) -> ReadProfile:
        table, name = self.table, f"joint.{self.key}"
        index = min(profile or 1, len(self.places)) - 1
        if table is None:
            assert isinstance(self.given, Path)
            file, index = self.given / str(self.places[index]), 0
            if len((table := read_scan(file)).places) > 1:
                raise FileError(file, "holds several profiles, but a folder has one to a file")
        return ReadProfile(table.profiles[index], self.given, name, table.account, profile)


def places_along(case: Case) -> tuple[float | str, ...]:
    """Where each profile lies, or the name of its file, if a case has many and chooses none."""
    joint = case.joint
    if not isinstance(joint, Scanned) or joint.profile or not (faces := _faces(joint)):
        return ()
    places = max((face.places for face in faces), key=len)
    return places if len(places) > 1 else ()


def with_scan_read(case: Case) -> Case:
    """A scanned joint's case with the points of its profile in it. Any other case is as it was."""
    joint = case.joint
    if not isinstance(joint, Scanned) or not (faces := _faces(joint)):
        return case
    count = max(len(face.places) for face in faces)
    if count > 1 and not joint.profile:
        raise InputError(
            f"the scan has {count} profiles. Choose one with joint.profile; or assess them all "
            "with gradsolve run, or with sweep(case) from Python"
        )
    if (joint.profile or 1) > count:
        raise BadKeyError(f"must be at most {count}, the number of profiles", "joint.profile")
    read = {face.key: face.read(joint.profile) for face in faces}
    for face in (face for face in faces if len(face.places) < count):
        note = f"joint.{face.key} has one profile, which is taken to hold all along the weld."
        read[face.key] = replace(read[face.key], account=read[face.key].account.plus(note))
    return replace(case, joint=replace(joint, **read))  # type: ignore[arg-type]


def account_of_scan(case: Case, other: Account) -> Account:
    """Return what reading a case's scan has to say, after what its `other` input has."""
    accounts = [
        other,
        *(x.account for x in vars(case.joint).values() if isinstance(x, ReadProfile)),
    ]
    tables = [each.columns for each in accounts if each.columns]
    columns = Columns(
        tuple(dict.fromkeys(name for each in tables for name in each.used)),
        tuple(dict.fromkeys(name for each in tables for name in each.ignored)),
    )
    return Account(
        columns if len(tables) > 1 else next(iter(tables), None),
        tuple(dict.fromkeys(note for each in accounts for note in each.notes)),
        tuple(warning for each in accounts for warning in each.warnings),
    )


def _faces(joint: Scanned) -> list[_Face]:
    """Return the faces that have not been read for this profile yet. They must go together."""
    given = {name: getattr(joint, name) for name in SIDES}
    for name, read in given.items():
        if isinstance(read, ReadProfile) and read.profile != joint.profile:
            given[name] = read.given
    faces = [_face(k, x) for k, x in given.items() if not isinstance(x, ReadProfile | None)]
    many = [face.places for face in faces if len(face.places) > 1]
    if len(many) == 2 and len(many[0]) != len(many[1]):
        raise InputError(
            f"joint.top has {len(many[0])} profiles and joint.bottom has {len(many[1])}. "
            "They need the same ones, or a single one"
        )
    if len(many) == 2 and all(face.table for face in faces):
        top, bottom = np.array(many, dtype=float)
        if np.abs(top - bottom).max() > np.diff(top).min() / 2:
            raise InputError("the profiles of joint.top and joint.bottom are at different places")
    return faces


def _face(key: str, given: Path | Arrays) -> _Face:
    if isinstance(given, Path) and given.is_dir():
        names = sorted((file.name for file in tables_in(given)), key=_as_people_sort)
        if not 0 < len(names) <= MOST_PROFILES:
            raise FileError(given, f"holds {len(names)} tables, and must hold 1 to {MOST_PROFILES}")
        return _Face(key, given, tuple(names), None)
    table = _table(key, given, _stamp(given))
    return _Face(key, given, table.places, table)


@lru_cache(maxsize=2)  # a sweep asks for each profile in turn
def _table(key: str, given: Path | Arrays, stamp: object) -> ScanTable:
    return read_scan(given) if isinstance(given, Path) else scan_of_arrays(given, f"joint.{key}")


def _stamp(given: Path | Arrays) -> object:
    """Return what changes when a file does."""
    found = given.stat() if isinstance(given, Path) and os.path.exists(given) else None
    return found and (found.st_ino, found.st_size, found.st_mtime_ns)


def _as_people_sort(name: str) -> list[str | int]:
    """Return a key by which "scan 2" comes before "scan 10"."""
    return [int(x) if k % 2 else x for k, x in enumerate(re.split(r"([0-9]+)", name.lower()))]
