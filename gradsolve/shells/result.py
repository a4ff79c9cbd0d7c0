"""What another program has solved on a mesh of shells, whatever its file's format."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from gradsolve.arrays import Floats, Ints, Mask
from gradsolve.fem.stress import Elasticity
from gradsolve.shells.elements import Batch
from gradsolve.shells.mesh import ShellMesh


@dataclass(frozen=True, eq=False)
class ShellResult:
    """The motions of a mesh's nodes in each load case, in mm and radians."""

    mesh: ShellMesh
    shifts: Floats  # (load cases, nodes, 3)
    law: Elasticity
    labels: Ints  # the set that gives each element its thickness, by its place in `sets`; or NONE
    sets: dict[str, Mask] = field(default_factory=dict)  # of elements, by their names
    turns: Floats | None = None  # (load cases, nodes, 3), if the file has them
    # At each node, the projector onto the turns that the file shows. By default, all that tilt it.
    known_turns: Floats | None = None
    # The file's stresses, MPa, as means of each element's nodes: (load cases, elements, 1 or 2, 6).
    # They are those of the mid-surface, and if known then half the difference between the faces.
    stresses: Floats | None = None
    formulations: tuple[type[Batch], ...] = (Batch,)  # those that the program may have used
    rounding: float = 0.0  # of the shifts, relative
    law_is_known: bool = False  # whether the file or its deck gives it, and not the case
    as_written: float = 1.0  # the factor from these motions back to the largest in the file

    def combined(self, factors: Floats) -> ShellResult:
        """Return the result with sums of its load cases, by some factors (sums, load cases)."""
        fields: dict[str, Any] = {
            name: np.tensordot(factors, values, axes=1)
            for name in ("shifts", "turns", "stresses")
            if (values := getattr(self, name)) is not None
        }
        growth = np.abs(fields["shifts"]).max() / (np.abs(self.shifts).max() or 1)
        return replace(self, as_written=self.as_written / (growth or 1), **fields)
