"""A coarse mesh, with what the mesher knows of the parts that it came from."""

from dataclasses import dataclass, field

from gradsolve.arrays import Ints
from gradsolve.case.faces import Faces
from gradsolve.geometry.cad.omissions import Omissions
from gradsolve.geometry.cad.parts import Assembly
from gradsolve.mesh.mesh import Mesh
from gradsolve.messages import Message
from gradsolve.welds.plan import Plan


@dataclass(frozen=True, eq=False)
class Meshed:
    """A mesh whose faces are labelled. Only that of a CAD model has more."""

    mesh: Mesh
    assembly: Assembly | None = None
    owners: dict[int, set[int]] = field(default_factory=dict)  # the bodies of each free face
    notes: tuple[str, ...] = ()
    omissions: Omissions = field(default_factory=Omissions)
    warnings: tuple[Message, ...] = ()
    plans: dict[int, Plan] = field(default_factory=dict)  # of the added welds, by their beads
    # Only a fabrication has the rest.
    beads: Ints | None = None  # at each node of a notch line, the bead that it belongs to
    chosen: dict[Faces, tuple[int, ...]] = field(default_factory=dict)  # the labels of each choice

    @property
    def is_fabrication(self) -> bool:
        """Whether it was welded and meshed joint by joint."""
        return self.beads is not None

    @property
    def moved(self) -> float:
        """How far a face may lie from where it was drawn, mm, since gaps were closed."""
        gaps = self.assembly.gaps if self.assembly else ()
        return 3 * max((abs(gap.width) for gap in gaps if gap.closed), default=0.0)
