"""The elastic and the effective stress on one mesh, for any range of the load."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.case.case import Case
from gradsolve.fem.invariants import Equivalent
from gradsolve.fem.modes import ModeSplit, shear_size
from gradsolve.fem.solvers import Solver
from gradsolve.fem.stress import Elasticity, Stress, superposed
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.weld_directions import WeldDirections
from gradsolve.parallel.threads import in_turns

_RANGES_AT_ONCE = 8  # more would only take memory


@dataclass(frozen=True, eq=False)
class Stresses:
    """The elastic stress range and the effective stress range, MPa."""

    stress: Stress  # of the load range that is largest at the crack site
    signed: Floats  # (ranges · signs, nodes): σ_eff for each sign of a range that gives its own
    channels: tuple[Stress, ...] = ()  # for a unit of each channel of the load

    @classmethod
    def of(cls, channels: Sequence[Stress], load_ranges: Floats, signed: Floats) -> Stresses:
        """Gather the stresses. `signed` is σ_eff under the `load_ranges`, a row for each sign."""
        worst = load_ranges[signed.reshape(len(load_ranges), -1).max(axis=1).argmax()]
        return cls(superposed(channels, worst), signed, tuple(channels))

    @property
    def mesh(self) -> Mesh:
        return self.stress.mesh

    @property
    def is_plane(self) -> bool:
        """Whether the mesh is plane, and no channel has shear along the weld."""
        return all(each.is_plane for each in self.channels)

    @property
    def effective(self) -> Floats:
        """σ_eff at the nodes. A range has no sign, so it is the larger of the two."""
        return np.asarray(self.signed.max(axis=0))

    def scaled(self, factor: float) -> Stresses:
        stress, *channels = (superposed([each], [factor]) for each in (self.stress, *self.channels))
        return Stresses(stress, factor * self.signed, tuple(channels))


def elasticity_of(case: Case) -> Elasticity:
    material = case.material
    plane_stress = case.analysis.state == "plane_stress"
    return Elasticity(material.youngs_modulus, material.poisson_ratio, plane_stress)


@dataclass(eq=False)
class Smoother:
    """Solves the second problem, for σ_eff, under any load range (channels,)."""

    solve: Callable[[Floats], Floats]  # with the factorised matrix
    source: Callable[[Stress, Equivalent], Floats]  # assembles a right-hand side
    local: Equivalent  # gives σ_eq
    channels: Sequence[Stress]
    # The load ranges that were solved last, each with its σ_eff.
    _known: list[tuple[Floats, Floats]] = field(default_factory=list, init=False)
    _modes: list[Smoother] = field(default_factory=list, init=False)

    @classmethod
    def of(
        cls, solver: Solver, length: float, local: Equivalent, channels: Sequence[Stress]
    ) -> Smoother:
        """Factorise the matrix for the length c, mm."""
        return cls(solver.smoothing(length), solver.assembler.source, local, channels)

    def modes(self, directions: WeldDirections) -> list[Smoother]:
        """Return the smoothers of the normal stress and of the shear along the weld."""
        split, whole = ModeSplit(directions), self.source

        def source(shear: bool, stress: Stress, local: Equivalent) -> Floats:
            return whole(split.part(stress, shear), local)

        self._modes = self._modes or [
            replace(self, source=partial(source, shear), local=local)
            for shear, local in ((False, self.local), (True, shear_size))
        ]
        return self._modes

    def signed(self, load_range: Floats) -> Floats:
        """Return σ_eff under a load range, (signs, nodes). Signs that agree share one row."""
        return next(self.each_signed([load_range]))

    def each_signed(self, load_ranges: Sequence[Floats]) -> Iterator[Floats]:
        """Yield `signed` for each load range. Several are solved at once, which is quicker."""

        def source(load_range: Floats) -> Floats:
            return self.source(superposed(self.channels, load_range), self.local)

        for first in range(0, len(load_ranges), _RANGES_AT_ONCE):
            jobs = [partial(source, each) for each in load_ranges[first : first + _RANGES_AT_ONCE]]
            sources = np.array(in_turns(jobs))
            yield from self.solve(np.concatenate(sources)).reshape(*sources.shape[:2], -1)

    def stresses(self, load_ranges: Floats) -> Stresses:
        """Solve for the load's largest ranges, (load ranges, channels)."""
        signed = np.array(list(self.each_signed(list(load_ranges))))
        self._known = list(zip(load_ranges, signed, strict=True))
        return Stresses.of(self.channels, load_ranges, signed.reshape(-1, signed.shape[2]))

    def envelopes(self, load_ranges: Sequence[Floats]) -> Floats:
        """Return σ_eff under each load range, at its larger sign, (load ranges, nodes).

        A multiple of a range that the last call solved is scaled, and not solved again.
        """
        fields, new = np.empty((len(load_ranges), len(self.channels[0].mesh.points))), []
        for row, load_range in enumerate(load_ranges):
            for other, signed in self._known:
                multiple = load_range @ other / (other @ other or 1)
                if np.abs(load_range - multiple * other).max() <= 1e-9 * np.abs(load_range).max():
                    fields[row] = abs(multiple) * signed.max(axis=0)
                    break
            else:
                new.append(row)
        for row, signed in zip(new, self.each_signed([load_ranges[k] for k in new]), strict=True):
            fields[row] = signed.max(axis=0)
        self._known = list(zip(load_ranges, fields[:, None], strict=True))
        return fields
