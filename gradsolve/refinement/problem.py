"""What the refinement must know of the problem that it converges."""

from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from gradsolve.arrays import Mask
from gradsolve.case.case import Case
from gradsolve.effective.loading import Loading
from gradsolve.geometry.model import Model
from gradsolve.geometry.revolution import Axis
from gradsolve.mesh.mesh import Mesh
from gradsolve.refinement import constants as fitted


@dataclass(frozen=True, eq=False)
class Problem:
    """A model under its load. Each source of stress is one."""

    loading: Loading
    model: Model
    # A peak that stays below this with its whole error is not refined, since another model governs.
    floor: float = field(default=0.0, kw_only=True)
    self_contained: ClassVar[bool] = True  # whether a new mesh can be solved without the one before
    floor_factor: ClassVar[float] = 1.0  # on the least error that a solid's site can have
    # A factor on the error that a corner gets from the coarser mesh round it.
    corner_factor: ClassVar[float] = fitted.SURROUNDINGS_AT_CORNER

    @property
    def case(self) -> Case:
        """The case whose joint this is."""
        return self.loading.case

    @property
    def order(self) -> int:
        """The order of the elements that the first stress is from."""
        return 2

    @property
    def is_structure(self) -> bool:
        """Whether a solid may have so many sites that only the worst one is converged."""
        return True

    @property
    def small_size(self) -> int:
        """The unknowns up to which a solid gets the layers of level 1 on all its weld lines."""
        return fitted.SMALL_SOLID

    @property
    def is_refined_whole(self) -> bool:
        """Whether all cells are refined alike. A plane mesh is, unless it is very large."""
        return self.model.mesh.dimension == 2 and self.model.mesh.unknowns < fitted.LARGE_PLANE_MESH

    @property
    def axis(self) -> Axis | None:
        """The axis round which every stress is known to be the same, if there is one."""
        return None

    def artefacts(self, mesh: Mesh) -> Mask:
        """Mark the cells whose stress is an artefact of how they are loaded, on any mesh."""
        return np.zeros(len(mesh.cells), dtype=bool)
