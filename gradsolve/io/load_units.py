"""Open the table of a load, and scale each of its columns as the heading says."""

import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from gradsolve.case.load import Load
from gradsolve.io.tables.headings import Heading, Meaning
from gradsolve.io.tables.layout import Wanted
from gradsolve.io.tables.source import Source
from gradsolve.io.tables.table import TableFile
from gradsolve.keys.rules import show

_MARKS = {"point": ".", "comma": ",", None: None}


def table_of(load: Load, path: Path, is_wanted: Callable[[Heading], bool]) -> TableFile:
    """Open a load's table. Its header is where a heading `is_wanted`, or is chosen by the user."""
    chosen = (load.columns or {}).values()
    names = {Heading.of(each).name for each in chosen if isinstance(each, str)}
    width = max((int(each) for each in chosen if str(each).isdecimal()), default=1)
    wanted = Wanted(lambda x: x.name in names or is_wanted(x), load.history is not None, width)
    return TableFile(path, wanted, _MARKS[load.decimal_mark])


def factor_of(
    table: Source, column: int, load_case: str, scale: float | None, nominal: bool
) -> float:
    """Return the factor from a column's numbers to the load case. A `scale` overrides its heading.

    A `nominal` load case is a stress in MPa. Any other is a multiple of the user's loads.
    """
    heading = table.headings[column]
    own_name = heading.name.removesuffix("_range").removesuffix("_amplitude") == load_case
    meaning = heading.meaning(in_name=not own_name)
    meaning = replace(meaning, unit=meaning.unit or Meaning.of([heading.general_unit]).unit)
    factor = meaning.multiplier * (meaning.megapascals or 1 if nominal else 1)
    what, cure = f"column {show(table.label(column))}", f"load.scales = {{ {load_case} = ... }}"
    if meaning.cumulative:
        raise table.refusal(f"{what} is cumulative, which a load cannot be")
    if scale is not None:
        if factor != 1 and not math.isclose(abs(scale), factor, rel_tol=0.02):
            table.warn(
                "scale-replaces-unit",
                f"The heading of {what} gives a factor of {factor:g}. It is not applied, since "
                f"load.scales.{load_case}, {scale:g}, takes its place.",
            )
        return scale
    if meaning.is_strain:
        raise table.refusal(
            f"{what} is in {show(meaning.unit)}, not MPa. Strain needs a scale, {cure}: for steel, "
            "E = 206000 for strain, or 0.206 for microstrain"
        )
    foreign = meaning.unit and not meaning.megapascals
    if meaning.per or (foreign and (nominal or not meaning.is_understood)):
        unit = show(meaning.unit or f"1/{meaning.per}")
        if nominal:
            raise table.refusal(
                f"{what} is in {unit}, not MPa. Give the MPa for one of those: {cure}"
            )
        raise table.refusal(
            f"{what} says {unit}, which is not understood. Say what multiplies it: {cure}"
        )
    if factor != 1:
        table.note_factor(column, factor)
    if meaning.unit and not nominal:
        table.warn(
            "column-as-factor",
            f"The {what} is in {meaning.unit}, but is taken as a factor on the load case "
            f"{load_case}. That is right if the load case is 1 {meaning.unit}; if not, set {cure}.",
        )
    elif not meaning.unit and factor == 1 and (mentioned := table.unit_in_title()):
        table.warn(
            "load-units",
            f"Check the units: the file speaks of {mentioned}, but {what} has no unit and is taken "
            f"as {'MPa' if nominal else 'it is'}. If that is wrong, set {cure}.",
        )
    return factor
