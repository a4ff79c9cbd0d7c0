"""The heading of a column: its name, and the unit, multiplier or qualifier that goes with it."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from gradsolve.io.tables.decimals import Cell
from gradsolve.joints.fe_result import MEGAPASCALS
from gradsolve.keys.rules import fold

_STRESS_UNITS = MEGAPASCALS | {
    **{"n/mm2": 1.0, "mn/m2": 1.0, "n/m2": 1e-6, "kn/m2": 1e-3, "n/cm2": 0.01, "kn/cm2": 10.0},
    **{"kn/mm2": 1e3, "kgf/mm2": 9.80665, "kgf/cm2": 0.0980665},
}
STRESS_UNIT = r"[kMG]?Pa|[kp]si|(?:[kM]?N|kgf)/[mc]?m\^?[2²]"
STRAIN_UNIT = r"(?:micro[ _-]?|[µμu] ?)(?:strains?|str|ε|eps|e|m/m|in/in)|mm/mm?|m/m|in/in|strain|ε"
_OTHER_UNIT = (
    r"[-–1%‰°]?|[kM]?N[ ·*.]?m{0,2}|[kM]?N/m+|lbf?|kips?|bar|kg|t|g|m/s\^?[2²]?|km/h|[kM]?Hz|rpm"
    r"|[mµμuck]?[smVA]|mV/V|sec|seconds?|min|h|in|deg|rad|°C|K|cycles|counts?|factor|TS|RN"
)
_UNIT = re.compile(f"{STRESS_UNIT}|{STRAIN_UNIT}|{_OTHER_UNIT}", re.IGNORECASE)
_LAST_UNIT = re.compile(rf"(?:^|[ _/,]+(?:in[ _])?)({STRESS_UNIT}|{STRAIN_UNIT})$", re.IGNORECASE)

_BRACKETED = re.compile(r"\s*[\[(]\s*([^\[\]()]*[^\[\]()\d\s][^\[\]()]*)?\s*[\])]")
_REMARK = re.compile(r"(?!(?<=\w)\[\d{1,3}\])[\[({]([^\[\](){}]*)[\])}]")  # but no index of a key
_MULTIPLES = {"thousand": 3, "tausend": 3, "tsd": 3, "million": 6, "mio": 6, "billion": 9}
_MULTIPLIER = re.compile(
    r"(?<![^\s_,])(?:in[ _])?(?:"
    r"(?:[x×*·] ?)?(?:(?:10 ?(?:\^|\*\*) ?|1e)\+?(?P<power>\d\d?)|10(?P<raised>[²³⁴⁵⁶⁷⁸⁹]))"
    r"|(?:[x×*·] ?|(?=1[,. ']?000))1(?P<zeros>(?:[,. ']?0)+)s?"
    rf"|(?P<word>{'|'.join(_MULTIPLES)})(?:s|en|\.)?(?:[ _]of)?"
    r")(?![^\s_,])",
    re.IGNORECASE,
)
_CUMULATIVE = re.compile(
    r"(?<![a-z])(?:ac)?[ck]um(?:ul\w*?|\.)?(?![a-z])|exceed[ae]nces?|running[ _]total",
    re.IGNORECASE,
)
_RATE = re.compile(
    r"(?:(?<![a-z])per[ _]|1?/ ?)(year|yr|annum|a|month|week|day|d|hour|h|pass|block|life)$",
    re.IGNORECASE,
)
_KIND = re.compile(r"\b(range|amplitude)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Meaning:
    """What a heading says of its numbers, beside their name."""

    multiplier: float = 1.0
    cumulative: bool = False
    per: str = ""  # as in "cycles per year"
    kind: str = ""  # "range" or "amplitude"
    unit: str = ""  # all the rest

    @classmethod
    def of(cls, remarks: Iterable[str]) -> Meaning:
        multipliers, cumulative, per, kind, units = set[float](), False, "", "", dict[str, str]()
        for text in remarks:
            multipliers.update(map(_multiplier, _MULTIPLIER.finditer(text)))
            cumulative |= bool(_CUMULATIVE.search(text))
            per = found[1] if (found := _RATE.search(text)) else per
            kind = found[1].lower() if (found := _KIND.search(text)) else kind
            for known in (_MULTIPLIER, _CUMULATIVE, _RATE, _KIND):
                text = known.sub(" ", text)
            if (unit := text.strip(" ,;_").removeprefix("in ")) not in ("", "-", "–", "1"):
                units.setdefault(_plain(unit), unit)
        if len(multipliers) > 1:
            units[""] = "several multipliers"
        return cls(max(multipliers, default=1.0), cumulative, per, kind, ", ".join(units.values()))

    @property
    def megapascals(self) -> float | None:
        """The number of MPa in its unit, or None if that is no unit of stress."""
        return _STRESS_UNITS.get(_plain(self.unit))

    @property
    def is_strain(self) -> bool:
        return bool(re.fullmatch(STRAIN_UNIT, self.unit, re.IGNORECASE))

    @property
    def is_understood(self) -> bool:
        """Whether nothing is left but a known unit."""
        return bool(_UNIT.fullmatch(self.unit))


@dataclass(frozen=True)
class Heading:
    """A column's heading, with what other rows say of it. `text` is empty if it has none."""

    text: str
    stated: tuple[str, ...] = ()  # about the column, in other rows
    general_unit: str = ""  # that the file states for all its columns

    @classmethod
    def of(cls, cell: Cell) -> Heading:
        return cls(" ".join((f"{cell:g}" if isinstance(cell, float) else cell).split()))

    @cached_property
    def name(self) -> str:
        """The heading as a key: in lower case, with underscores, and without a unit in brackets."""
        return fold(" ".join(_BRACKETED.sub("", self.text).lstrip("#% ").split()))

    @property
    def words(self) -> tuple[str, ...]:
        """The words of its name, less any unit, multiplier or qualifier among them."""
        return tuple(re.findall(r"[^\W_]+", self._parted[0].lower()))

    def meaning(self, in_name: bool = True) -> Meaning:
        """Return the unit, the multiplier and the qualifiers that the heading gives.

        Unless `in_name`, the name itself is not searched.
        """
        remarks = [*_REMARK.findall(self.text), *self.stated]
        has_unit = Meaning.of(remarks).unit
        if in_name:
            remarks += [x for x in self._parted[1] if not (has_unit and Meaning.of([x]).unit)]
        return Meaning.of(remarks)

    @cached_property
    def _parted(self) -> tuple[str, list[str]]:
        """The name, and the remarks that stand in it without brackets."""
        rest, remarks = _REMARK.sub(" ", self.text).lstrip("#% ").strip(), []
        for known in (_MULTIPLIER, _CUMULATIVE, _LAST_UNIT, _RATE):
            remarks += [each[1 if known is _LAST_UNIT else 0] for each in known.finditer(rest)]
            rest = known.sub(" ", rest).strip()
        if re.search(r"(?<![a-z])(strain(?![ _]?ga)|dehnung)", rest, re.IGNORECASE):
            remarks.append("strain")
        return rest, remarks


def is_remark(cell: Cell) -> bool:
    """Return whether a cell under a heading is empty, a unit, a multiplier or a qualifier."""
    if not isinstance(cell, str) or re.fullmatch(r"[-+\d.,eE ]*\d", cell):
        return False
    return bool(re.fullmatch(r"[\[(].*[\])]", cell)) or Meaning.of([cell]).is_understood


def _multiplier(found: re.Match[str]) -> float:
    if found["word"]:
        return float(10 ** _MULTIPLES[found["word"].lower()])
    if found["raised"]:
        return float(10 ** (2 + "²³⁴⁵⁶⁷⁸⁹".index(found["raised"])))
    return float(10 ** (found["zeros"].count("0") if found["zeros"] else int(found["power"])))


def _plain(unit: str) -> str:
    return re.sub(r"[\s^]", "", unit).replace("²", "2").lower()
