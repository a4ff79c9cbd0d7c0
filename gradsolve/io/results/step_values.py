"""The stresses or displacements that a result has in its steps, in mm and MPa."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gradsolve.arrays import Floats, Mask
from gradsolve.case.case import Case
from gradsolve.errors import InputError
from gradsolve.io.results import elements, stress_fields
from gradsolve.io.results.contents import Contents, Field, Step
from gradsolve.joints.fe_result import FeResult
from gradsolve.joints.solid.cad import MILLIMETRES
from gradsolve.keys.rules import quoted, show
from gradsolve.messages import Code, Message


class StepValues:
    """Reads the values of steps. Its attributes then say which field they came from, and how."""

    def __init__(self, case: Case, joint: FeResult, contents: Contents, dimension: int) -> None:
        self._case, self._joint, self._contents, self._dimension = case, joint, contents, dimension
        self._blocks = [x for x in contents.blocks if elements.dimension_of(x) == dimension]
        self._sorts: set[tuple[bool, bool]] = set()  # whether per cell, and whether displacements
        self.per_cell = self.harmonic = False
        self.known: Mask = np.array(True)  # which nodes, or elements, have values in all steps
        self.other_orders: dict[str, list[int]] = {}  # that the components might have instead
        self.notes: dict[str, None] = {}
        self.warnings: dict[Message | None, None] = {}
        given = joint.axisymmetric
        self.axisymmetric = dimension == 2 and (contents.axisymmetric if given is None else given)
        if given and dimension == 3:
            raise InputError("has solid elements, so joint.axisymmetric does not apply")

    def ranges(self, steps: Sequence[int | str | None]) -> list[Floats]:
        """The values of each step as a range; or the real and imaginary parts of a harmonic one.

        A step is given by its number, by the name of a field, or as None for the last.
        """
        joint = self._joint
        ends = [self._field(step, joint.increment) for step in steps]
        start = [self._field(joint.from_step)] if joint.from_step else []
        if self.check_harmonic([field for _, field in ends + start]):
            ends.append((ends[0][0], ends[0][1].imaginary or ends[0][1]))
        zero = self._values(*start[0]) if start else 0.0
        return [joint.scale * (self._values(*end) - zero) for end in ends]

    def check_harmonic(self, fields: Sequence[Field]) -> bool:
        """Return whether the fields that make the load are harmonic, and warn of that."""
        self.harmonic = any(field.imaginary for field in fields)
        if self.harmonic and (self._joint.from_step or self._case.load.varies):
            raise InputError(
                "has a harmonic step, which is a whole cycle by itself. It cannot be an end of "
                "a range, or a load case of a history or a spectrum"
            )
        if self.harmonic:
            self._warn(
                "harmonic-result",
                "The result is harmonic. Its real and imaginary parts are taken through one whole "
                "cycle, so the range is twice the amplitude.",
            )
        return self.harmonic

    def fields_of(self, step: int | str | None, increment: int | None) -> Step:
        """Return the fields of a step that is given by its number; or else those of the last."""
        steps = self._contents.steps
        number = step if isinstance(step, int) else max(steps)
        if number not in steps:
            raise InputError(f"has no step {number}. Its steps are {show(list(steps))}")
        if step is None and len(steps) > 1:
            self.notes[f"The last of the file's {len(steps)} steps is used."] = None
        return stress_fields.gathered(self._increment(number, increment))

    def displacements(self, steps: Sequence[int | str | None]) -> list[Floats] | None:
        """The displacements that go with those `ranges`; None unless each has just one field."""
        joint, ends = self._joint, []
        wanted = [(step, joint.increment) for step in steps]
        for step, increment in [*wanted, (joint.from_step, None)] if joint.from_step else wanted:
            number = step if isinstance(step, int) else max(self._contents.steps)
            fields = stress_fields.gathered(self._increment(number, increment))
            found = [x for name, x in fields.items() if stress_fields.is_displacement(name, x)]
            named = isinstance(step, str) or joint.field in self._contents.aliases
            if named or len(found) != 1 or found[0].width < self._dimension:
                return None
            ends += [found[0], found[0].imaginary or found[0]] if self.harmonic else found
        values = []
        for moved, known in (field.read() for field in ends):
            moved = moved[:, : self._dimension] * MILLIMETRES[joint.units] * joint.scale
            values.append(moved if known is None else np.where(known[:, None], moved, np.nan))
        zero = values.pop() if joint.from_step else 0.0
        return [each - zero for each in values]

    def _field(self, step: int | str | None, increment: int | None = None) -> tuple[str, Field]:
        steps = self._contents.steps
        if alias := self._contents.aliases.get(str(step or self._joint.field)):
            return alias[1], steps[alias[0]][alias[1]]
        fields = self.fields_of(step, increment)
        if isinstance(step, str) and quoted(step) and step not in fields:
            raise InputError(f"has no field {show(step)}. If that is a step{quoted(step).lower()}")
        wanted = step if isinstance(step, str) else self._joint.field
        wanted = "displacement" if self._joint.displacement else wanted
        name = stress_fields.choose(fields, wanted, self._dimension)
        return name, fields[name]

    def _increment(self, step: int, number: int | None) -> Step:
        last = self._contents.steps[step]
        every = self._contents.increments.get(step, [(0.0, last)])
        if number and number > len(every):
            raise InputError(f"has no increment {number} in step {step}, only {len(every)}")
        if not number and len(every) > 1:
            harmonic = any(field.imaginary for field in last.values())
            what, unit = ("frequencies", " Hz") if harmonic else ("increments", "")
            self._warn(
                "last-increment-only",
                f"Step {step} has {len(every)} {what}, of which only the last is used, at "
                f"{every[-1][0]:g}{unit}. Another may be worse: choose it with joint.increment.",
            )
        return every[number - 1][1] if number else last

    def _warn(self, code: Code, text: str) -> None:
        self.warnings[Message(code, text)] = None

    def _values(self, name: str, field: Field) -> Floats:
        """Stresses, (rows, 6); or displacements, (nodes, dimension)."""
        moved = stress_fields.is_displacement(name, field)
        self._sorts.add((field.per_cell, moved))
        if len(self._sorts) > 1:
            raise InputError("has steps of different sorts: at nodes, in cells, or displacements")
        values, known = field.read()
        known = np.ones(len(values), dtype=bool) if known is None else known
        self.per_cell, self.warnings[field.warning] = field.per_cell, None
        if field.note:
            self.notes[field.note] = None
        if not (moved or field.per_cell) and elements.fill_from_corners(
            self._blocks, values, known
        ):
            self._warn(
                "stress-at-corners-only",
                "The stress is given at the corner nodes only. Between them it is interpolated.",
            )
        self.known = self.known & known
        return self._displacements(name, values) if moved else self._stresses(name, field, values)

    def _displacements(self, name: str, values: Floats) -> Floats:
        dimension = self._dimension
        if values.shape[1] < dimension:
            raise InputError(f"{show(name)} needs three components in a solid")
        self._refuse_shells(values, dimension)
        self.say_from_displacements()
        return values[:, :dimension] * MILLIMETRES[self._joint.units]

    def say_from_displacements(self) -> None:
        """Warn that the stresses follow from the displacements and the case's material."""
        material, dimension = self._case.material, self._dimension
        state = f", in {self._case.analysis.state.replace('_', ' ')}" if dimension == 2 else ""
        cure = " If it is axisymmetric, set joint.axisymmetric = true." if dimension == 2 else ""
        if self.axisymmetric:
            state, cure = ", and with the hoop strain of a body that is axisymmetric about y", ""
        self._warn(
            "stress-from-displacements",
            f"The stresses follow from the displacements, with E = {material.youngs_modulus:g} MPa "
            f"and ν = {material.poisson_ratio:g}{state}. [material] must be that of your model."
            f"{cure}",
        )

    def _stresses(self, name: str, field: Field, values: Floats) -> Floats:
        joint, case = self._joint, self._case
        if self._dimension == 2 and not joint.components and stress_fields.is_padded(field, values):
            self.notes[f"{show(name)} is a plane tensor, which is padded to nine numbers."] = None
            field = replace(field, width=4, components=("xx", "xy", "yx", "yy"))
            values = values[:, :4]
        order = stress_fields.order_of(name, field, joint.components, self._contents.order)
        if field.width == 6 and not (joint.components or stress_fields.has_names(field)):
            self.other_orders = stress_fields.other_orders(order)
            self.notes[
                f"The components of {show(name)} have no names, and are taken as {' '.join(order)}."
            ] = None
        if "zz" not in order:
            if self.axisymmetric:
                raise InputError(f"{show(name)} lacks the hoop stress, zz")
            self.notes[f"σ_zz is taken as in {case.analysis.state.replace('_', ' ')}."] = None
        out_of_plane = case.material.poisson_ratio * (case.analysis.state == "plane_strain")
        stress = stress_fields.in_our_order(values, order, out_of_plane)
        if self._dimension == 2:
            self._refuse_shells(stress, 4)
        return stress * joint.megapascals

    def _refuse_shells(self, values: Floats, in_plane: int) -> None:
        """Refuse plane elements that have results beyond their first `in_plane` components."""
        if not self.per_cell:  # the far node of a spring may move in any way
            values = values[elements.nodes_of(len(values), self._blocks)]
        sizes = np.abs(np.nan_to_num(values)).max(axis=0, initial=0)
        if sizes[in_plane:].max(initial=0) > 0.01 * sizes[:in_plane].max():
            raise InputError(
                "has results out of the plane of its elements. Either their components are in "
                "another order, which joint.components gives, or they are shells. "
                "For the welds of those, give joint.weld_leg"
            )
