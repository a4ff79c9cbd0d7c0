"""The thickness and the sets of a result's shells: from the case, the deck or the file."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.errors import InputError
from gradsolve.io.results.contents import Contents
from gradsolve.io.results.deck import Deck
from gradsolve.joints.fe_result import FeResult
from gradsolve.keys.record import Arrays
from gradsolve.keys.rules import BadKeyError, show, under
from gradsolve.mesh.mesh import NONE
from gradsolve.mesh.simplices import KINDS, Block
from gradsolve.shells.names import sets_called

_THICKNESS = re.compile(r"thick|epais|coqu|^(t|ep)( in cells)?$", re.IGNORECASE)
_GROUPS = re.compile(
    r"part|set|group|propert|section|region|block|physical|material", re.IGNORECASE
)
_MOST_SETS = 2000


class Sections:
    """Finds what each of the shells among a result's elements belongs to."""

    def __init__(self, contents: Contents, chosen: Sequence[Mask], deck: Deck | None) -> None:
        self._contents, self._deck = contents, deck
        self._rows = np.flatnonzero(np.concatenate(chosen))
        self._blocks = [x.only(rows) for x, rows in zip(contents.blocks, chosen, strict=True)]
        self.numbers = np.concatenate([block.numbers for block in self._blocks])
        self._fields = contents.steps[max(contents.steps)] | contents.steps[min(contents.steps)]
        self.sets = {name: own for name, own in self._all_sets().items() if own.any()}

    def labels(self) -> Ints:
        """Return the set that names each element: that of its section, or else its smallest."""
        names = sorted(self.sets, key=lambda name: -self.sets[name].sum())
        if self._deck:
            names = [each.elements for each in self._deck.sections if each.elements in self.sets]
        labels, places = np.full(len(self._rows), NONE), {x: k for k, x in enumerate(self.sets)}
        for name in names:
            labels[self.sets[name]] = places[name]
        return labels

    def of_deck(self) -> Floats:
        """Return each element's thickness in the deck, or NaN."""
        thickness = np.full(len(self._rows), np.nan)
        for section in self._deck.sections if self._deck else ():
            if section.elements in self.sets:
                thickness[self.sets[section.elements]] = section.thickness
        return thickness

    def thickness(self, joint: FeResult, unit: float) -> tuple[Floats, str]:
        """Return each element's thickness, mm, and where that is from. `unit` is the file's, mm."""
        thickness, origin = unit * self.of_deck(), "the deck"
        named = [x for x, field in self._fields.items() if _THICKNESS.search(x)]
        named = [x for x in named if self._fields[x].per_cell or len(x) > 2]
        if len(named) == 1 and not self._deck:
            thickness, origin = unit * self._of_field(named[0]), f"the field {show(named[0])}"
        if joint.thickness is not None:
            with under("joint.thickness"):
                given = self._given(joint.thickness)
            thickness, origin = np.where(np.isnan(given), thickness, given), "joint.thickness"
        if (lacking := ~(thickness > 0) | np.isinf(thickness)).any():
            is_flat = not self._contents.points[:, 2:].any()
            raise InputError(
                f"has shell elements, but no thickness for {lacking.sum()} of them, such as "
                f"element {self.numbers[lacking][0]}. Give it with --thickness or joint.thickness; "
                "or a CalculiX deck with --deck or joint.deck"
                + ". If it is a plane section, it takes no leg: draw its welds in it"
                * is_flat
            )
        return thickness, origin

    def _given(self, value: float | Mapping[str, float] | Arrays) -> Floats:
        thickness = np.full(len(self._rows), np.nan)
        if isinstance(value, Mapping):
            for name, own in value.items():
                thickness[sets_called(self.sets, name)] = own
        elif isinstance(value, Arrays):
            count = sum(len(block.cells) for block in self._contents.blocks)
            try:
                thickness = np.asarray(value.data, dtype=float).reshape(count)[self._rows]
            except (ValueError, TypeError):
                raise BadKeyError(f"needs one number for each of the {count} cells") from None
        else:
            thickness[:] = value
        return thickness

    def _of_field(self, name: str) -> Floats:
        field = self._fields[name]
        values = field.read()[0][:, 0]
        if field.per_cell:
            return np.asarray(values[self._rows])
        return np.concatenate([np.median(values[_corners(x)], axis=1) for x in self._blocks])

    def _all_sets(self) -> dict[str, Mask]:
        if self._deck:
            return {name: np.isin(self.numbers, own) for name, own in self._deck.sets.items()}
        sets = {name: own[self._rows] for name, own in self._contents.sets.items()}
        for name, field in {} if sets else self._fields.items():
            if field.per_cell and field.width == 1 and _GROUPS.search(name):
                values = self._of_field(name)
                if (values % 1 == 0).all() and 1 < len(labels := np.unique(values)) < _MOST_SETS:
                    return {f"{name} {label:g}": values == label for label in labels}
        return sets


def _corners(block: Block) -> Ints:
    return block.cells[:, : KINDS[block.kind].corner_count if block.kind in KINDS else 1]
