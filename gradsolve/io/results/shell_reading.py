"""From another program's result to its shells, their motions and their material."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from gradsolve.arrays import Floats, Mask
from gradsolve.case.case import Case
from gradsolve.errors import InputError
from gradsolve.fem.stress import Elasticity
from gradsolve.io.results import elements
from gradsolve.io.results.contents import Contents
from gradsolve.io.results.deck import Deck, deck_beside, read_deck
from gradsolve.io.results.expansion import Expansion
from gradsolve.io.results.shell_sections import Sections
from gradsolve.io.results.shell_steps import ShellSteps
from gradsolve.io.results.step_values import StepValues
from gradsolve.joints.fe_result import FeResult
from gradsolve.joints.solid.cad import MILLIMETRES
from gradsolve.mesh.mesh import NONE
from gradsolve.mesh.rows import lengths, numbered
from gradsolve.mesh.simplices import KINDS, chosen_elements
from gradsolve.messages import Message, Remark
from gradsolve.shells.elements import Batch
from gradsolve.shells.expanded import Expanded, FullyIntegrated, Unscaled
from gradsolve.shells.kirchhoff import Kirchhoff
from gradsolve.shells.mesh import ShellMesh
from gradsolve.shells.result import ShellResult

MOST_NODES = 2_000_000
_THICKNESS = (0.2, 500.0)  # mm: outside these, the unit is wrong
_AS_IN_DECK = 0.05  # relative: by so much the thickness in a text result may be rounded
_FEATURES = {
    "plastic": Message(
        "not-linear-elastic",
        "The model has a plastic material. Its section forces are taken as elastic, and so are "
        "wrong where it has yielded. Solve it with an elastic material.",
    ),
    "large-rotation": Message(
        "not-linear-elastic",
        "The model is solved with large rotations, but its section forces are found by linear "
        "theory. Solve it without NLGEOM.",
    ),
    "composite": Message(
        "shell-section",
        "The model has composite or anisotropic shells. They are taken as plain metal.",
    ),
    "offset": Message(
        "shell-section",
        "The model has shells that are offset from their nodes. Mesh their mid-surfaces instead.",
    ),
    "nodal thickness": Message(
        "shell-section",
        "The model gives its thickness at the nodes, which is not read. Give it by sets, or let "
        "CalculiX expand its shells, without OUTPUT=2D.",
    ),
}


class ShellReading:
    """Reads the shells that `shells_among` has chosen. `remarks` then says what was assumed."""

    def __init__(self, case: Case, joint: FeResult, contents: Contents, chosen: list[Mask]) -> None:
        self._case, self._joint, self._chosen = case, joint, chosen
        self._unit = MILLIMETRES[joint.units]
        points = np.pad(contents.points, ((0, 0), (0, 3 - contents.points.shape[1])))
        self._contents = replace(contents, points=points)
        blocks = (elements.in_order(points, x) for x in chosen_elements(contents.blocks, chosen))
        self._blocks = [block for block in blocks if len(block.cells)]
        self._used = elements.nodes_of(len(points), self._blocks)
        if (count := self._used.sum()) > MOST_NODES * (1 + 2 * self.is_expanded):
            raise InputError(f"has {count:,} nodes of shells; the limit is {MOST_NODES:,}")
        for block in contents.blocks:
            if block.kind.startswith(("triangle", "quad", "polygon")) and block.kind not in KINDS:
                raise InputError(f"has {block.kind} elements. These are read: {', '.join(KINDS)}")
        if not contents.steps:
            raise InputError("holds no static or dynamic step. In CalculiX, ask for *NODE FILE, U")
        self.values = StepValues(case, replace(joint, axisymmetric=False), contents, 3)
        self.remarks: list[Remark] = [x for x in contents.warnings if x.code != "shell-model"]

    @property
    def is_expanded(self) -> bool:
        return KINDS[self._blocks[0].kind].dimension == 3

    def result(self, steps: Sequence[int | str | None]) -> ShellResult:
        """Return the shells, with a load case for each of some steps."""
        joint, contents = self._joint, self._contents
        ranges, deck = ShellSteps(self.values, joint, contents, steps), self._deck()
        shifts = ranges.shifts(self._used) * self._unit * joint.scale
        stress = ranges.named("STRESS") if contents.of_calculix else None
        if stress is not None:
            is_whole = np.isfinite(stress[:, self._used]).all()
            stress = stress * joint.megapascals * joint.scale if is_whole else None
        sections, rounding = (
            Sections(contents, self._chosen, deck),
            5 * 0.1 ** (contents.digits or 12),
        )
        laws = deck.laws if deck else set(contents.materials)
        known = ShellResult(
            ShellMesh(contents.points * self._unit, np.empty((0, 8), int), np.empty(0)),
            *(shifts, self._law(laws, stress is not None), sections.labels(), sections.sets),
            formulations=self._formulations(deck),
            rounding=rounding,
            law_is_known=bool(laws),
            as_written=1 / (abs(joint.scale) or 1),
        )
        if self.is_expanded:
            result = Expansion(self._blocks).collapsed(known, stress)
            result = self._as_in_deck(result, self._unit * sections.of_deck())
        else:
            result = self._plain(known, sections, ranges.turns(), stress)
        self._check(result.mesh)
        features = (deck.features if deck else set()) | set(contents.features)
        if (strain := ranges.named("PE")) is not None and np.nan_to_num(strain).any():
            features.add("plastic")
        features -= {"nodal thickness"} if self.is_expanded else set()
        self.remarks += [*(_FEATURES[x] for x in sorted(features)), *self._about_others()]
        self.remarks += [*filter(None, self.values.warnings), *self.values.notes]
        return result

    def _plain(
        self, known: ShellResult, sections: Sections, turns: Floats | None, stress: Floats | None
    ) -> ShellResult:
        """Return the result of shells that are written as their mid-surfaces."""
        thickness, origin = sections.thickness(self._joint, self._unit)
        self.remarks.append(f"The shells' thickness is from {origin}.")
        cells = ShellMesh.of(known.mesh.points, self._blocks, thickness).cells
        used = cells != NONE
        if stress is not None:
            means = np.einsum("en,cenk->cek", used / used.sum(axis=1)[:, None], stress[:, cells])
            known = replace(known, stresses=np.nan_to_num(means[:, :, None]))
        nodes, cells[used] = numbered(cells[used])
        if turns is not None and np.isfinite(turns[:, nodes]).all():
            known = replace(known, turns=turns[:, nodes] * self._joint.scale)
        else:
            self.remarks.append("The result has no rotations, so they are found from equilibrium.")
        mesh = ShellMesh(known.mesh.points[nodes], cells, thickness)
        return replace(known, mesh=mesh, shifts=known.shifts[:, nodes])

    def _as_in_deck(self, result: ShellResult, thickness: Floats) -> ShellResult:
        """Give expanded shells the deck's thickness, where theirs is that but for its rounding."""
        if self._joint.thickness is not None:
            self.remarks.append("joint.thickness is ignored, since the result shows its own.")
        own = result.mesh.thickness
        agrees = np.abs(thickness / own - 1) < _AS_IN_DECK
        return replace(
            result, mesh=replace(result.mesh, thickness=np.where(agrees, thickness, own))
        )

    def _deck(self) -> Deck | None:
        """Return the deck that the case names, or that lies beside the result, if it fits."""
        joint, numbers = self._joint, self._contents.node_numbers
        if joint.deck and not self._contents.of_calculix:
            raise InputError("is no result of CalculiX, so joint.deck does not apply")
        if not (path := joint.deck or (joint.file and deck_beside(joint.file))):
            return None
        deck = read_deck(path)
        if "composite" in deck.features or all(
            each in deck.shells if self.is_expanded else deck.shells.get(each) == nodes
            for block in self._blocks
            for each, nodes in zip(
                block.numbers.tolist(), numbers[block.cells].tolist(), strict=True
            )
        ):
            self.remarks.append(f"The sets and the material are from the deck {path.name}.")
            return deck
        if joint.deck:
            raise InputError(f"has other shells than its deck {path.name}. Solve the deck again")
        self.remarks.append(f"The deck {path.name} is ignored, since it has other shells.")
        return None

    def _formulations(self, deck: Deck | None) -> tuple[type[Batch], ...]:
        """Return the elements that the result may be of. Only a deck tells S8 from S8R."""
        is_linear = not any(KINDS[block.kind].extra for block in self._blocks)
        if not self._contents.of_calculix:  # it may still have been converted from that
            return (Batch, Kirchhoff, Expanded, Unscaled) if is_linear else (Batch, FullyIntegrated)
        if is_linear:
            return Expanded, Unscaled
        if deck and not deck.kinds >= {"S8", "S8R"}:
            return (FullyIntegrated if "S8" in deck.kinds else Expanded,)
        return Expanded, FullyIntegrated

    def _law(self, laws: set[tuple[float, float]], has_stress: bool) -> Elasticity:
        """Return the material among the `laws` of the deck or the file, or else the case's."""
        material = self._case.material
        if laws:
            modulus, ratio = max(laws)
            if min(laws)[0] < 0.97 * modulus:
                text = "The shells are of several materials, and are all taken as the stiffest."
                self.remarks.append(Message("shell-section", text))
            return Elasticity(modulus * self._joint.megapascals, ratio)
        if not has_stress:
            self.values.say_from_displacements()
        return Elasticity(material.youngs_modulus, material.poisson_ratio)

    def _check(self, mesh: ShellMesh) -> None:
        numbers = np.concatenate([block.numbers for block in self._blocks])
        is_flat = ~(lengths(mesh.area_vectors) > 1e-12 * np.ptp(mesh.points, axis=0).max() ** 2)
        for number in numbers[is_flat][:1]:
            raise InputError(f"element {number} has no area, or a coordinate that is no number")
        usual = float(np.median(mesh.thickness))
        if not _THICKNESS[0] <= usual <= _THICKNESS[1]:
            raise InputError(
                f"has shells that are {usual:.3g} mm thick. Give its unit with --units or "
                "joint.units"
            )
        if np.median(mesh.sizes) < usual / 20:
            raise InputError(
                f"has shells of {np.median(mesh.sizes):.3g} mm that are {usual:.3g} mm thick. "
                "Check joint.units, and that joint.thickness is in mm"
            )

    def _about_others(self) -> Iterator[Message]:
        """Yield a warning if there are solids or beams. A line along a shell may only mark it."""
        count = 0
        for block, rows in zip(self._contents.blocks, self._chosen, strict=True):
            if (dimension := elements.dimension_of(block)) in (1, 3):
                others = block.cells[~rows]
                count += int(np.sum(~self._used[others].all(axis=1) | (dimension == 3)))
        if count:
            yield Message(
                "only-shells-assessed",
                f"The model has {count} solid or beam elements. Their forces on the shells count, "
                "but they and their welds are not assessed, and may last less long.",
            )
