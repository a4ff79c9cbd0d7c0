"""The motions and the stresses that a result has at the nodes of its shells, in each load case."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from gradsolve.arrays import Floats, Mask
from gradsolve.errors import InputError
from gradsolve.io.results import stress_fields
from gradsolve.io.results.contents import Contents, Field, Step
from gradsolve.io.results.step_values import StepValues
from gradsolve.joints.fe_result import FeResult
from gradsolve.keys.rules import show

_TURNS = re.compile(r"rot|(^|[^a-z])ur([^a-z]|$)", re.IGNORECASE)
_TURN = re.compile(r"(.*(?:rot|ur)[a-z]*?)[ _.:-]*[xyz123]", re.IGNORECASE)
_Pick = Callable[[Step, str], Field | None]  # from a step's fields and the name of its shifts


class ShellSteps:
    """Reads the ranges of some steps. Each array is (load cases, nodes, components), unscaled."""

    def __init__(
        self,
        values: StepValues,
        joint: FeResult,
        contents: Contents,
        steps: Sequence[int | str | None],
    ) -> None:
        self._values, self._joint, self._contents = values, joint, contents
        self._ends = [self._step(step, joint.increment) for step in steps]
        self._start = [self._step(joint.from_step, None)] if joint.from_step else []
        values.check_harmonic([fields[name] for fields, name in self._ends + self._start])

    def shifts(self, used: Mask) -> Floats:
        """Return the displacements. All the nodes that are `used` must have them."""
        shifts = self._ranges(lambda fields, name: fields[name])
        assert shifts is not None
        for node in np.flatnonzero(used & ~(np.abs(shifts[..., :3]) < 1e30).all(axis=(0, 2)))[:1]:
            raise InputError(
                f"has no displacement, or a NaN, at node {self._contents.node_numbers[node]} of "
                "its shells. Export the displacements of all nodes"
            )
        return shifts[..., :3]

    def turns(self) -> Floats | None:
        """Return the rotations, which stand beside the displacements or in their own field."""
        turns = self._ranges(_turns)
        return None if turns is None else turns[..., -3:]

    def named(self, name: str) -> Floats | None:
        """Return the field of that name, if all the steps have it."""
        return self._ranges(lambda fields, _: fields.get(name))

    def _ranges(self, pick: _Pick) -> Floats | None:
        fields = [pick(*each) for each in self._ends + self._start]
        if self._values.harmonic:
            fields.append(fields[0] and fields[0].imaginary)
        if not all(fields):
            return None
        values = [
            found if known is None else np.where(known[:, None], found, np.nan)
            for found, known in (field.read() for field in fields if field)
        ]
        zero = values.pop() if self._start else 0.0
        return np.asarray(np.array(values) - zero)

    def _step(self, step: int | str | None, increment: int | None) -> tuple[Step, str]:
        """Return the fields of a step, and the name of its displacements."""
        wanted = step if isinstance(step, str) else self._joint.field
        if alias := self._contents.aliases.get(str(wanted)):
            step, wanted = alias
        fields = self._values.fields_of(step, increment)
        found = [
            name
            for name, field in fields.items()
            if field.width in (3, 6)
            and not field.per_cell
            and (name.lower() == wanted.lower() if wanted else _is_shift(name, field))
        ]
        if len(found) != 1 or stress_fields.telling_fields(found) == ([], found):
            held = ", ".join(map(show, list(fields)[:40])) or "no fields"
            raise InputError(
                f"has shell elements, whose welds need {'one field of ' * bool(found)}"
                f"displacements. It holds: {held}. Export them, or choose theirs with --field or "
                "joint.field. In CalculiX, ask for *NODE FILE, U"
            )
        return fields, found[0]


def _is_shift(name: str, field: Field) -> bool:
    return stress_fields.is_displacement(name, replace(field, width=3)) and not _TURNS.search(name)


def _turns(fields: Step, shifts: str) -> Field | None:
    """Return the rotations that go with a field of displacements, if it is plain which do."""
    if fields[shifts].width == 6:
        return fields[shifts]
    if sum(_is_shift(name, x) for name, x in fields.items() if x.width == 3) > 1:
        return None
    at_nodes = {name: x for name, x in fields.items() if not x.per_cell and _TURNS.search(name)}
    whole = [field for field in at_nodes.values() if field.width == 3]
    singles = sorted((name for name in at_nodes if _TURN.fullmatch(name)), key=lambda x: x[-1])
    if not whole and len(singles) == 3:
        return stress_fields.joined(fields, singles)
    return whole[0] if len(whole) == 1 else None
