"""The strains and the nodal forces of another program's own elements, from its displacements.

A result does not say how its elements were integrated. So each usual way is offered, and the one
that leaves the nodes nearest to equilibrium is the program's.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.fem.stress import Elasticity
from gradsolve.mesh.elements import quadrature
from gradsolve.mesh.simplices import KINDS, Block

_ELEMENTS_AT_ONCE = 4096


@dataclass(frozen=True)
class Formulation:
    """One way to integrate a kind of element."""

    kind: str
    gauss_points: int  # in each direction of a quadrilateral, or along a wedge
    one_point: bool  # whether a triangle or tetrahedron has just one
    mean_dilatation: bool = False  # B-bar, as in Abaqus and Ansys
    incompatible_modes: bool = False  # Wilson's, as in CalculiX
    patch_test: bool = False  # whether those have Taylor's correction for a distorted element
    mean_strain: bool = False  # Flanagan and Belytschko's, less its weak hourglass control

    @cached_property
    def rule(self) -> tuple[Floats, Floats]:
        """Return the places of the quadrature points, (points, dimension), and their weights."""
        line, along = np.polynomial.legendre.leggauss(self.gauss_points)
        rules = []
        for d in KINDS[self.kind].groups:
            if d == 1:
                rules.append(list(zip((line[:, None] + 1) / 2, along / 2, strict=True)))
                continue
            simplex = quadrature(d, 2)
            places, weights = simplex.places[:, 1:], simplex.weights
            centre = [(places.mean(axis=0), weights.sum())]
            rules.append(centre if self.one_point else list(zip(places, weights, strict=True)))
        points = [list(zip(*each, strict=True)) for each in product(*rules)]
        return np.array([np.hstack(x) for x, _ in points]), np.prod([w for _, w in points], axis=1)

    def gradients(self, places: Floats) -> Floats:
        """Return ∂N/∂ξ, (places, nodes, dimension).

        A central difference is exact for a quadratic.
        """
        shapes = KINDS[self.kind].shape_functions
        steps = np.eye(places.shape[1]) / 2
        return np.dstack([shapes(places + step) - shapes(places - step) for step in steps])


def formulations(kind: str) -> list[Formulation]:
    """Return the usual ways to integrate that kind of element, the plainest first."""
    groups, quadratic = KINDS[kind].groups, bool(KINDS[kind].extra)
    if quadratic:
        return [Formulation(kind, count, False) for count in (3, 2)[: 1 + (len(groups) > 1)]]
    if len(groups) == 1:
        return [Formulation(kind, 1, True)]
    usual = [Formulation(kind, 2, False), Formulation(kind, 2, False, mean_dilatation=True)]
    if 2 in groups:
        return [*usual, Formulation(kind, 2, True)]
    modes = (Formulation(kind, 2, False, False, True, corrected) for corrected in (False, True))
    return [
        *usual,
        *modes,
        Formulation(kind, 1, True),
        Formulation(kind, 2, False, mean_strain=True),
    ]


@dataclass(frozen=True, eq=False)
class GivenElements:
    """A block of elements, integrated in one way."""

    points: Floats
    block: Block
    formulation: Formulation

    def forces(self, displacement: Floats, law: Elasticity, heat: Floats | None = None) -> Floats:
        """Return the forces that hold the moved elements, at their corners, (nodes, dimension).

        `heat` is the thermal pressure at the nodes. A linear element takes its mean.
        """
        kind, forces = KINDS[self.block.kind], np.zeros_like(self.points)
        gather = np.hstack([np.eye(kind.corner_count), kind.linear_weights.T])
        for cells, slopes, volumes, strain in self._strains(
            displacement, law, self.formulation.rule
        ):
            stress = law.stress(strain)
            if heat is not None:
                shapes = kind.shape_functions(self.formulation.rule[0])
                own = heat[cells] @ shapes.T if kind.extra else heat[cells].mean(1, keepdims=True)
                stress -= own[..., None, None] * np.eye(kind.dimension)
            stress *= volumes[..., None, None]
            on_corners = gather @ (slopes @ stress).sum(axis=1)
            np.add.at(forces, cells[:, : kind.corner_count], on_corners)
        return forces

    def strains(self, displacement: Floats, law: Elasticity, direct: bool) -> Floats:
        """Return the strain at each element's corners, (elements, corners, d, d).

        It is extrapolated from the quadrature points. In a quadratic element it may be `direct`.
        """
        linear, way = KINDS[self.block.linear.kind], self.formulation
        rule = way.rule
        if KINDS[way.kind].extra:
            rule = (linear.nodes, np.ones(1)) if direct else replace(way, gauss_points=2).rule
            rule = 0.9999 * rule[0] + 1e-4 * rule[0].mean(axis=0), rule[1]  # off a collapsed edge
        outward = np.linalg.pinv(linear.shape_functions(rule[0]))
        parts = (strain for *_, strain in self._strains(displacement, law, rule))
        return np.concatenate([np.einsum("cq,eqij->ecij", outward, each) for each in parts])

    def _strains(
        self, displacement: Floats, law: Elasticity, rule: tuple[Floats, Floats]
    ) -> Iterator[tuple[Floats, ...]]:
        """Yield some elements' nodes; and ∂N/∂x, the volume and the strain at their points."""
        way, d = self.formulation, self.points.shape[1]
        (places, weights), count = rule, len(self.block.cells)
        gradients = way.gradients(places)
        for cells in np.array_split(self.block.cells, 1 + count // _ELEMENTS_AT_ONCE):
            nodes, moved = (x[cells] - x[cells[:, :1]] for x in (self.points, displacement))
            jacobians = nodes.transpose(0, 2, 1)[:, None] @ gradients
            slopes = gradients @ np.linalg.inv(jacobians)
            volumes = np.abs(np.linalg.det(jacobians)) * weights
            strain = _symmetric(moved.transpose(0, 2, 1)[:, None] @ slopes)
            if way.mean_strain:
                shares = (volumes / volumes.sum(axis=1, keepdims=True))[..., None, None]
                strain[:] = (strain * shares).sum(axis=1, keepdims=True)
            if way.mean_dilatation and not law.plane_stress:
                own = np.einsum("eqii->eq", strain)
                mean = (own * volumes).sum(axis=1, keepdims=True) / volumes.sum(1, keepdims=True)
                strain += (mean - own)[..., None, None] * np.eye(d) / d
            if way.incompatible_modes:
                centre = nodes.transpose(0, 2, 1) @ way.gradients(np.full((1, d), 0.5))
                modes = (places - 0.5)[None, :, :, None] * np.linalg.inv(centre)[:, None]
                modes = modes / volumes[..., None, None] if way.patch_test else modes
                strain += _incompatible(modes, volumes, strain, law)
            yield cells, slopes, volumes, strain


def _incompatible(modes: Floats, volumes: Floats, strain: Floats, law: Elasticity) -> Floats:
    """Return the strain of the incompatible modes of least energy, from their gradients."""
    d = modes.shape[-1]
    unit = _symmetric(np.einsum("eqkj,ai->eqkaij", modes, np.eye(d)))
    unit = unit.reshape(*volumes.shape, d * d, d, d)
    stress = law.stress(unit) * volumes[..., None, None, None]
    stiffness = np.einsum("eqmij,eqnij->emn", stress, unit, optimize=True)
    work = np.einsum("eqmij,eqij->em", stress, strain, optimize=True)
    return np.asarray(
        np.einsum("eqmij,emx->eqij", unit, np.linalg.solve(stiffness, -work[..., None]))
    )


def _symmetric(gradient: Floats) -> Floats:
    return np.asarray((gradient + gradient.swapaxes(-1, -2)) / 2)
