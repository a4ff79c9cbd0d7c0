"""The fields on the whole body, for ParaView."""

from pathlib import Path

import meshio
import numpy as np

from gradsolve.assessment.fields import Fields
from gradsolve.assessment.solution import Solution
from gradsolve.files import replacing
from gradsolve.mesh.mirrors import unfold


def write_vtu(solution: Solution, path: Path) -> None:
    """Write the fields of a solution. The stress is in VTK's order: xx, yy, zz, xy, yz, xz."""
    mesh, fields = solution.mesh, Fields(solution)
    points, cells, source, signs = unfold(
        mesh.points, mesh.cells, mesh.element, solution.model.mirrors
    )
    spare = ((0, 0), (0, 3 - mesh.dimension))
    signs = np.pad(signs, spare, constant_values=1)
    stress = fields.stress[source]
    stress[:, 3:] *= signs[:, [0, 1, 0]] * signs[:, [1, 2, 2]]
    grid = meshio.Mesh(
        np.pad(points, spare),
        [("triangle6" if mesh.dimension == 2 else "tetra10", cells)],
        point_data={
            "effective_stress_range": fields.effective_stress_range[source],
            "equivalent_stress_range": fields.equivalent_stress_range[source],
            "stress": stress,
        },
    )
    if fields.displacement is not None:
        spare = ((0, 0), (0, 3 - fields.displacement.shape[1]))
        grid.point_data["displacement"] = np.pad(fields.displacement[source], spare) * signs
    with replacing(path) as draft:
        meshio.vtu.write(draft, grid)
