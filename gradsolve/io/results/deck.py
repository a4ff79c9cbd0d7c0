"""What a CalculiX input deck says of its shells: their sets, their sections and their materials."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from gradsolve.errors import InputError
from gradsolve.files import about, read_text
from gradsolve.keys.rules import show

_LARGEST_DECK = 2_000_000_000  # bytes
_DEEPEST = 10  # files that include each other
_MOST_GENERATED = 50_000_000  # numbers in one line of a set
_SHELL = re.compile(r"S([3468])R?")


class _Card(NamedTuple):
    """A keyword in capitals and with no spaces, its parameters, and its lines of data."""

    keyword: str
    parameters: dict[str, str]
    lines: list[str]

    def words(self) -> list[str]:
        return [word for line in self.lines for word in map(str.strip, line.split(",")) if word]


class Section(NamedTuple):
    """The thickness and the material of a set of shells."""

    elements: str
    thickness: float
    material: str


@dataclass
class Deck:
    """A deck, in its own units. The names of sets and materials are in capitals, as in CalculiX."""

    shells: dict[int, list[int]] = field(default_factory=dict)  # the nodes of each, by its number
    kinds: set[str] = field(default_factory=set)  # of those shells, such as "S8R"
    sets: dict[str, list[int]] = field(default_factory=dict)
    sections: list[Section] = field(default_factory=list)
    materials: dict[str, tuple[float, float]] = field(default_factory=dict)  # E and ν
    # What is not assessed: "plastic", "large-rotation", "composite", "offset" or "nodal thickness".
    features: set[str] = field(default_factory=set)

    @property
    def laws(self) -> set[tuple[float, float]]:
        """The E and ν of the shells' materials."""
        return {self.materials[x.material] for x in self.sections if x.material in self.materials}


def deck_beside(result: Path) -> Path | None:
    """Return the deck that has a CalculiX result's name, if there is one."""
    names = (result.with_suffix(suffix) for suffix in (".inp", ".INP"))
    return next((x for x in names if result.suffix.lower() == ".frd" and x.is_file()), None)


def files_in(path: Path) -> list[Path]:
    """Return a deck, and all the files that it includes."""
    files: list[Path] = []
    for _ in _lines(path, path.parent, files):
        pass
    return files


def read_deck(path: Path) -> Deck:
    """Read a deck, with the files that it includes."""
    deck, material = Deck(), ""
    with about(path):
        for card in _cards(path):
            if card.keyword == "MATERIAL":
                material = card.parameters.get("NAME", "")
            try:
                _enter(deck, card, material)
            except (ValueError, IndexError, KeyError) as error:
                problem = f"lacks {error}" if isinstance(error, KeyError) else "has a bad number"
                start = show(card.lines[0]) if card.lines else "no data"
                raise InputError(f"its *{card.keyword} with {start} {problem}") from None
    return deck


def _enter(deck: Deck, card: _Card, material: str) -> None:
    keyword, given = card.keyword, card.parameters
    if keyword == "ELEMENT" and (shell := _SHELL.fullmatch(given["TYPE"])):
        numbers, width = list(map(int, card.words())), int(shell[1]) + 1
        deck.shells |= {
            numbers[k]: numbers[k + 1 : k + width] for k in range(0, len(numbers), width)
        }
        deck.kinds.add(shell[0])
        if "ELSET" in given:
            deck.sets.setdefault(given["ELSET"], []).extend(numbers[::width])
    elif keyword == "ELSET":
        deck.sets.setdefault(given["ELSET"], []).extend(list(_members(deck, card)))
    elif keyword == "SHELLSECTION":
        layers = card.lines if "COMPOSITE" in given else card.lines[:1]
        thickness = sum(_number(line.split(",")[0]) for line in layers)
        deck.sections.append(Section(given["ELSET"], thickness, given.get("MATERIAL", "")))
        present = {
            "composite": "COMPOSITE" in given,
            "offset": _number(given.get("OFFSET", "0")),
            "nodal thickness": "NODALTHICKNESS" in given,
        }
        deck.features |= {name for name, is_so in present.items() if is_so}
    elif keyword == "ELASTIC" and given.get("TYPE", "ISO").startswith("ISO"):
        modulus, ratio = map(_number, card.words()[:2])
        deck.materials[material] = modulus, ratio
    elif keyword == "ELASTIC":
        deck.features.add("composite")
    elif keyword in ("PLASTIC", "DEFORMATIONPLASTICITY", "CREEP"):
        deck.features.add("plastic")
    elif keyword == "STEP" and given.get("NLGEOM", "NO") != "NO":
        deck.features.add("large-rotation")


def _members(deck: Deck, card: _Card) -> Iterator[int]:
    if "GENERATE" not in card.parameters:
        for word in card.words():
            yield from [int(word)] if word.isdecimal() else deck.sets.get(word.upper(), ())
        return
    for line in card.lines:
        first, last, *step = (int(word) for word in line.split(",") if word.strip())
        if last - first > _MOST_GENERATED:
            raise ValueError
        yield from range(first, last + 1, *step[:1])


def _number(word: str) -> float:
    return float(word.upper().replace("D", "E"))


def _cards(path: Path) -> Iterator[_Card]:
    card = _Card("", {}, [])
    for line in _lines(path, path.parent, []):
        if line.startswith("*"):
            yield card
            keyword, *words = "".join(line[1:].upper().split()).split(",")
            pairs = (word.partition("=") for word in words)
            card = _Card(keyword, {name: value for name, _, value in pairs}, [])
        elif card.keyword != "NODE":
            card.lines.append(line)
    yield card


def _lines(path: Path, folder: Path, files: list[Path], depth: int = 0) -> Iterator[str]:
    """Yield the lines that are no comments, and add each file that is read to `files`."""
    if depth > _DEEPEST:
        raise InputError(f"includes files over {_DEEPEST} deep, as if one included itself")
    files.append(path)
    for line in map(str.strip, read_text(path, _LARGEST_DECK).splitlines()):
        if line[:1] == "*" and (named := re.match(r"(?i)\*\s*include\s*,\s*input\s*=(.*)", line)):
            name = named[1].strip(' \t",').replace("\\", "/")
            yield from _lines(folder / name, folder, files, depth + 1)
        elif line and not line.startswith("**"):
            yield line
