"""Another program's result as it is: the second solve alone, on the user's mesh and stresses."""

from __future__ import annotations

import logging
from dataclasses import dataclass, replace

import numpy as np

from gradsolve.case.account import Account
from gradsolve.effective.loading import Loading
from gradsolve.errors import ComputationError, InputError, InvertedError
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.topology import bodies
from gradsolve.messages import Message
from gradsolve.refinement.level import Level, Step
from gradsolve.sources.imported import mesh_checks
from gradsolve.sources.imported.imported_result import ImportedResult
from gradsolve.sources.imported.loose_parts import about_touching
from gradsolve.sources.imported.ties import Ties
from gradsolve.sources.imported.user_result import (
    Imported,
    NotRefinedError,
    given_stresses,
    model_of,
    near_region,
    on_joined,
)
from gradsolve.sources.source import Solved, Source


@dataclass(frozen=True, eq=False)
class ResultAsItIs(ImportedResult):
    """A result that cannot be refined. It is judged by whether its own mesh is fine enough."""

    reason: str  # why it is not refined
    doubts: tuple[Message, ...]  # that stand even if its mesh is fine

    @classmethod
    def of(cls, loading: Loading, given: Imported, error: ComputationError) -> ResultAsItIs:
        """Model the user's region. `error` is what has stopped the refinement."""
        logging.getLogger(__name__).info("smoothing the stresses")
        if not isinstance(error, NotRefinedError):
            error = NotRefinedError(f"a submodel could not be solved: {error}")
        near = near_region(given, loading.case.material.length)
        try:
            pieces, stresses = given_stresses(loading, near)
            ties = Ties.none(mesh := stresses[0].mesh)
            if near.displacements is not None and not near.of_shells and bodies(mesh).any():
                moved = np.stack([pieces.at_nodes(each) for each in near.displacements], axis=1)
                ties = Ties.of(mesh, moved, near.digits)
            model = model_of(ties.joined.mesh, pieces, ties.joined, near)
        except InvertedError as inverted:
            raise _as_bad_input(near, inverted) from None
        loose = () if near.of_shells else about_touching(model.mesh, near.region, ties.failure)
        model = replace(model, account=Account(notes=ties.notes, warnings=tuple(loose)))
        channels = [on_joined(each, ties.joined, model.mesh) for each in stresses]
        return cls(loading, model, near, channels, str(error), error.warnings)

    def first_mesh(self) -> tuple[None, Mesh]:
        return None, self.model.mesh

    def reviewed(self, first: Level, solved: Solved) -> Solved:
        given, found, length = self.given, solved.level.maxima, self.case.material.length
        sizes = {line: self.element_size(found, line) for line in found.by_site}
        doubts = [*mesh_checks.about_mesh(found, sizes, length, given.per_cell or given.linear)]
        doubts += self.doubts
        reason = [f"The result was not refined, since {self.reason}."] if given.refine else []
        notes = [] if doubts or given.displacements is None else reason
        doubts += [Message("not-refined", each) for each in reason if doubts]
        units = mesh_checks.about_units(self.model, given.points, solved.level.stresses.stress)
        # No finer mesh of shells would help.
        doubts = [] if given.of_shells else [*units, *doubts, *mesh_checks.about_peak(found)]
        step = Step(len(self.model.mesh.points), found.highest.largest, None)
        return Solved(self._saying([*doubts, *given.warnings], notes), solved.level, (step,))

    def fallback(self, error: ComputationError) -> Source:
        raise _as_bad_input(self.given, error) if isinstance(error, InvertedError) else error


def _as_bad_input(given: Imported, error: InvertedError) -> InputError:
    """Make the error for an inverted element in the user's own mesh, which is bad input."""
    return InputError(f"its {given.rounding}" if given.rounding else str(error))
