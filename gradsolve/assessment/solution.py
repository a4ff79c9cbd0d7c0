"""The two solves of the method, on one mesh."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.assessment.loading import Loading
from gradsolve.case.case import Case
from gradsolve.fem.loads import nodal_forces
from gradsolve.fem.mesh import Mesh
from gradsolve.fem.solvers import Solver
from gradsolve.fem.stress import Elasticity, Stress, mixed
from gradsolve.geometry.model import Model


@dataclass(frozen=True, eq=False)
class Solution:
    """The elastic stress range and the effective stress range, MPa."""

    stress: Stress  # of the load range that is largest at the crack site
    signed: Floats  # (ranges · signs, nodes): σ_eff for each sign of a range that gives its own
    channels: tuple[Stress, ...] = ()  # for a unit of each channel of the load

    @property
    def mesh(self) -> Mesh:
        return self.stress.mesh

    @property
    def effective(self) -> Floats:
        """σ_eff at the nodes. A range has no sign, so it is the larger of the two."""
        return np.asarray(self.signed.max(axis=0))

    def scaled(self, factor: float) -> Solution:
        stress, *channels = (mixed([each], [factor]) for each in (self.stress, *self.channels))
        return Solution(stress, factor * self.signed, tuple(channels))


def elasticity_of(case: Case) -> Elasticity:
    material = case.material
    plane_stress = case.analysis.state == "plane_stress"
    return Elasticity(material.youngs_modulus, material.poisson_ratio, plane_stress)


def elastic_stresses(loading: Loading, model: Model, solver: Solver) -> tuple[Stress, ...]:
    """One solve for each channel of the load."""
    forces = np.array([nodal_forces(solver.mesh, tractions) for tractions in model.tractions])
    elastic = solver.elastic(elasticity_of(loading.case), model.restraints)
    return tuple(elastic(np.einsum("k,kni->ni", mix, forces)) for mix in loading.service.mixes)


def solve(loading: Loading, model: Model, mesh: Mesh) -> tuple[Solution, Smoother]:
    """Elasticity, then the smoothing. The smoother serves for other ranges of the load."""
    solver = Solver(mesh)
    smoother = Smoother(loading.case, solver, elastic_stresses(loading, model, solver))
    return smoother.solution(loading.service.chords), smoother


class Smoother:
    """σ_eff − c²∇²σ_eff = σ_eq (Tovo and Livieri, section 2), for any range of the channels."""

    def __init__(self, case: Case, solver: Solver, channels: Sequence[Stress]) -> None:
        self._smooth = solver.smoothing(case.material.length)
        self._kind, self._channels = case.analysis.equivalent_stress, tuple(channels)
        self._known: list[tuple[Floats, Floats]] = []  # load ranges, each with its σ_eff

    def signed(self, chord: Floats) -> Floats:
        """σ_eff for each sign of a load range that gives its own, (signs, nodes)."""
        return self._smooth(mixed(self._channels, chord).source(self._kind))

    def solution(self, chords: Floats) -> Solution:
        """σ_eff of the largest ranges that the load has."""
        signed = np.array([self.signed(chord) for chord in chords])
        self._known = list(zip(chords, signed, strict=True))
        worst = mixed(self._channels, chords[signed.max(axis=(1, 2)).argmax()])
        return Solution(worst, signed.reshape(-1, signed.shape[2]), self._channels)

    def envelopes(self, chords: Sequence[Floats]) -> Floats:
        """The larger of the signs, (chords, nodes). What the last call solved is used again."""
        fields = np.empty((len(chords), len(self._channels[0].mesh.points)))
        for field, chord in zip(fields, chords, strict=True):
            for other, signed in self._known:
                multiple = chord @ other / (other @ other or 1)
                if np.abs(chord - multiple * other).max() <= 1e-9 * np.abs(chord).max():
                    field[:] = abs(multiple) * signed.max(axis=0)
                    break
            else:
                field[:] = self.signed(chord).max(axis=0)
        self._known = list(zip(chords, fields[:, None], strict=True))
        return fields
