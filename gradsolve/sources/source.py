"""What every source of elastic stress provides."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

from gradsolve.arrays import Floats, Mask
from gradsolve.criteria.criterion import Criterion
from gradsolve.effective.maxima import SiteMaxima
from gradsolve.effective.smoother import Smoother, Stresses, elasticity_of
from gradsolve.errors import ComputationError
from gradsolve.fem.solvers import Solver
from gradsolve.fem.stress import Elasticity, Stress
from gradsolve.mesh.grading import Grading
from gradsolve.mesh.mesh import Mesh
from gradsolve.refinement.level import Level, Step
from gradsolve.refinement.problem import Problem


@dataclass(frozen=True, eq=False)
class Source(Problem, ABC):
    """Where the elastic stress of a model comes from. `method.converge` calls it in this order."""

    # The force and the moment of each of the model's supports, (channels, supports, 6), if known.
    reactions: Floats | None = field(default=None, kw_only=True)
    obstacle = ""  # why a site has not converged, unless that is a limit of size

    @property
    def elasticity(self) -> Elasticity:
        """Hooke's law, as the stresses follow it."""
        return elasticity_of(self.case)

    @abstractmethod
    def first_mesh(self) -> tuple[Grading | None, Mesh]:
        """Return the mesh of the whole body, with its grading unless it cannot be refined."""

    @abstractmethod
    def stress(self, solver: Solver) -> Sequence[Stress]:
        """Return the stress under a unit of each channel, on the whole body."""

    def narrowed(self, criterion: Criterion, stresses: Stresses, smoother: Smoother) -> Self:
        """Return the source with only those of its notches that could govern."""
        return self

    def driving(self, stresses: Stresses) -> Stresses:
        """Return the first stresses, with the displacements that drive the submodels."""
        return stresses

    def submodel_stress(
        self, solver: Solver, grading: Grading, cut: Mask, moved: Floats
    ) -> Sequence[Stress]:
        """Return the stress of each channel in a submodel, whose `cut` nodes have `moved`."""
        raise NotImplementedError(f"{type(self).__name__} cannot be refined")

    def reviewed(self, first: Level, solved: Solved) -> Solved:
        """Return the solution with all that the source has inferred, or finds doubtful."""
        return solved

    def fallback(self, error: ComputationError) -> Source:
        """Return the source to use in place of this one, which has failed; or raise the error."""
        raise error

    def added_error(self, key: int, level: Level) -> float:
        """Return the relative error that a site has from the source, beside that from its mesh."""
        return 0.0

    def element_size(self, maxima: SiteMaxima, key: int) -> float | None:
        """Return the size of the elements at a site, mm, if the user has made the mesh."""
        return None


@dataclass(frozen=True, eq=False)
class Solved:
    """A source, its last level of refinement, and the peak on each mesh up to that."""

    source: Source
    level: Level
    steps: tuple[Step, ...] = ()
