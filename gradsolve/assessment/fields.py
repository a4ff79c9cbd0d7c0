"""The converged fields, and the views of them that pictures, files and other methods need."""

from dataclasses import dataclass

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.assessment.frames import Frame, frame
from gradsolve.assessment.solution import Solution
from gradsolve.assessment.survey import Survey
from gradsolve.fem.grading import Grading
from gradsolve.fem.mesh import Mesh
from gradsolve.fem.mirrors import unfold_path
from gradsolve.fem.probes import Probes
from gradsolve.fem.stress import equivalent_stress, tensors
from gradsolve.geometry.model import Model


@dataclass(frozen=True, eq=False)
class Fields:
    """All is on the solved part of the body, unless a method says otherwise."""

    model: Model
    solution: Solution
    survey: Survey  # of the sites
    ranges: Survey  # of the largest range. Under a load in proportion it is the same
    kind: str  # of equivalent stress
    peak_ridge: int  # of the site where the crack starts
    grading: Grading | None  # that made the mesh, unless the user did

    @property
    def mesh(self) -> Mesh:
        return self.solution.mesh

    def frame(self, ridge: int) -> Frame:
        """The directions at the maximum of a site."""
        tip = self.survey.readings[ridge].position
        return frame(self.mesh, ridge, tip, self.model.symmetry_faces)

    def sample(self, points: Floats) -> tuple[Floats, Floats]:
        """The ranges σ_eq and σ_eff at some points, NaN outside the whole body."""
        mirrored = np.isin(np.arange(self.mesh.dimension), self.model.mirrors)
        probes = Probes.at(self.mesh, np.where(mirrored, np.abs(points), points))
        local = equivalent_stress(probes.stress(self.solution.stress), self.kind).max(axis=0)
        return local, probes.values(self.solution.signed.T).max(axis=1)

    def through_peak(self, reach: float) -> tuple[Floats, Floats, Floats]:
        """Distance, σ_eq and σ_eff: along the more stressed flank, then into the material."""
        at = self.frame(self.peak_ridge)
        distances = reach * np.linspace(0.02, 1, 120) ** 2
        inward = self.sample(at.tip + distances[:, None] * at.bisector)
        flanks = [
            self.sample(at.tip + distances[:, None] * (flank - 1e-4 * normal))
            for flank, normal in zip(at.flanks, at.normals, strict=True)
        ]
        if not flanks:
            return distances, *inward
        local, effective = max(flanks, key=lambda flank: np.nansum(flank[1]))
        return (
            np.append(-distances[::-1], distances),
            np.append(local[::-1], inward[0]),
            np.append(effective[::-1], inward[1]),
        )

    def along_line(self, ridge: int) -> tuple[Floats, Floats]:
        """The points of a weld line of the whole body, in order, and the site's value at each."""
        nodes = self.line_nodes(ridge)
        points, source = unfold_path(self.mesh.points[nodes], self.model.mirrors)
        return points, self.ranges.along_notches[nodes[source]]

    def line_nodes(self, ridge: int) -> Ints:
        """The nodes of a weld line, in order. A closed line ends with its first node."""
        pieces = self.mesh.ridge_pieces(ridge).tolist()
        onward: dict[int, list[list[int]]] = {}
        for piece in pieces:
            onward.setdefault(piece[0], []).append(piece)
            onward.setdefault(piece[2], []).append(piece[::-1])
        path = [min(onward, key=lambda vertex: len(onward[vertex]) % 2 == 0)]
        while onward[path[-1]]:
            piece = onward[path[-1]].pop()
            onward[piece[2]].remove(piece[::-1])
            path += piece[1:]
        return np.array(path)

    def antiplane_share(self) -> float:
        """The shear along the weld at the peak, over the largest principal stress there."""
        if self.mesh.dimension == 2 or not (at := self.frame(self.peak_ridge)).along.any():
            return 0.0
        stress = self.solution.stress.at(np.full((1, 4), 0.25), at.cells)[:, 0]
        traction = tensors(stress) @ at.along
        shear = np.linalg.norm(traction - np.outer(traction @ at.along, at.along), axis=1)
        return float(shear.sum() / (equivalent_stress(stress, "principal").max(axis=0).sum() or 1))
