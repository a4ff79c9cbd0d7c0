"""The channels of a TDMS file, as LabVIEW and DIAdem write them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.errors import InputError
from gradsolve.io.tables.headings import Heading
from gradsolve.io.tables.source import Source
from gradsolve.io.tables.table import MOST_ROWS
from gradsolve.keys.rules import show

TDMS_TAG = b"TDSm"
_SCALE_TYPE = r"NI_Scale\[\d+\]_Scale_Type"
_UNITS = ("unit_string", "NI_UnitDescription")  # the properties that may name a channel's unit


class TdmsFile(Source):
    """A TDMS file as a table. A column is named for its channel, or "group/name" if need be."""

    def __init__(self, path: Path) -> None:
        super().__init__(str(path), ())
        self._path = path
        with self._channels() as channels:
            names = [each.name for each in channels]
            self._whole_names = [f"{each.group_name}/{each.name}" for each in channels]
            self._numeric = [each.dtype.kind in "iuf" and len(each) > 0 for each in channels]
            self.headings = tuple(
                Heading(
                    whole if names.count(each.name) > 1 else each.name,
                    (_unit(each.properties),),
                )
                for each, whole in zip(channels, self._whole_names, strict=True)
            )

    def matching(self, wanted: str | int) -> list[int]:
        whole = [
            k for k, name in enumerate(self._whole_names) if name.lower() == str(wanted).lower()
        ]
        return whole or super().matching(wanted)

    def sample(self, column: int) -> Sequence[float | str]:
        return [np.nan if self._numeric[column] else "text"]

    def numbers(self, columns: Sequence[int]) -> Floats:
        for column in (column for column in columns if not self._numeric[column]):
            raise self.refusal(f"the channel {show(self.label(column))} holds no numbers")
        with self._channels() as channels:
            chosen = [channels[column] for column in columns]
            if len({(len(each), each.properties.get("wf_increment")) for each in chosen}) > 1:
                raise self.refusal("the channels differ in their length or their sampling rate")
            for column, each in zip(columns, chosen, strict=True):
                if unknown := _unknown_scale(each):
                    raise self.refusal(
                        f"the channel {show(self.label(column))} has a scale of the type "
                        f"{show(unknown)}, which cannot be applied. Export it with scaled values"
                    )
                if len(units := {_folded(each.properties.get(x)) for x in _UNITS} - {""}) > 1:
                    self.warn(
                        "load-units",
                        f"Check the units: the channel {show(self.label(column))} names both "
                        f"{' and '.join(sorted(units))}. It is taken in {_unit(each.properties)}.",
                    )
            if len(chosen[0]) > MOST_ROWS:
                raise self.refusal(f"has more than {MOST_ROWS} samples, which is the limit")
            values = np.array([each[:] for each in chosen], dtype=float)
        for row, sample in np.argwhere(~np.isfinite(values))[:1]:
            name = show(self.label(columns[row]))
            raise self.refusal(f"sample {sample + 1} of the channel {name} is not a number")
        return values

    @contextmanager
    def _channels(self) -> Iterator[list[Any]]:
        """Open the file for a `with` block, which gets its channels, scaled as the file says."""
        try:
            import nptdms
        except ImportError:
            raise self.refusal('needs npTDMS. Install gradsolve with its extra "tdms"') from None
        try:
            with self._path.open("rb") as file, nptdms.TdmsFile.open(file) as tdms:
                if tdms.file_status.incomplete_final_segment:
                    raise self.refusal("is cut short. Has the recording ended?")
                yield [channel for group in tdms.groups() for channel in group.channels()]
        except (InputError, MemoryError):
            raise
        except Exception as error:  # a damaged file can fail anywhere in its reader
            raise self.refusal(f"is not a TDMS file that can be read: {error}") from None


def _unit(properties: Mapping[str, Any]) -> str:
    """Return the unit that a channel's properties name, or else nothing."""
    return next((text for key in _UNITS if (text := str(properties.get(key, "")).strip())), "")


def _folded(unit: Any) -> str:
    return str(unit or "").strip().lower()


def _unknown_scale(channel: Any) -> str | None:
    """Return the type of a scale that npTDMS lacks, for which it would give the raw values."""
    from nptdms.scaling import get_scaling

    for properties in (channel.properties, channel._group_properties, channel._file_properties):
        types = [str(x) for key, x in properties.items() if re.fullmatch(_SCALE_TYPE, key)]
        wanted = properties.get("NI_Scaling_Status") != "scaled"
        if types and wanted and properties.get("NI_Number_Of_Scales", 1):
            return None if get_scaling(properties, {}, {}) else " or ".join(dict.fromkeys(types))
    return None
