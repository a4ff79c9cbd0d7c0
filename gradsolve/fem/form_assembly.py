"""Assemble the weak forms of `forms.py` with scikit-fem itself, in place of the kernels."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.fem import forms
from gradsolve.fem.assembly import Assembler
from gradsolve.fem.bubbles import at_nodes
from gradsolve.fem.invariants import Equivalent, as_rows, tensors
from gradsolve.fem.loads import Traction
from gradsolve.fem.stress import Elasticity, ElasticStress, Stress
from gradsolve.linalg.sparse import BlockMatrix
from gradsolve.mesh.elements import quadrature
from gradsolve.mesh.scikit import basis_on
from gradsolve.mesh.surface import Surface

_CELLS_AT_ONCE = 2000  # scikit-fem's vector basis takes 43 kB for each tetrahedron


@dataclass(frozen=True, eq=False)
class FormStress(ElasticStress):
    """The stress that `forms.hooke` gives for a displacement."""

    def evaluate(
        self, shapes: Floats, gradients: Floats, cells: Ints | slice
    ) -> tuple[Floats, Floats]:
        # With E = 1 and ν = 0, the stress is the strain.
        law, kinematics = self.elasticity, ElasticStress(self.mesh, self.values, Elasticity(1, 0))
        strain, determinants = kinematics.evaluate(shapes, gradients, cells)
        stress = as_rows(forms.hooke(tensors(strain).T, law.lame, law.shear).T)
        stress[..., 2] *= not law.plane_stress
        return stress, determinants


class FormAssembler(Assembler):
    """Gives the same matrices and vectors as its base class, from the forms as they stand."""

    stress = FormStress

    def stiffness(self, law: Elasticity) -> BlockMatrix:
        mesh, degrees = self.mesh, np.where(self.mesh.curved_cells, 4, 2)
        return self._matrix(
            forms.stiffness, mesh.dimension, degrees, lame=law.lame, shear=law.shear
        )

    def antiplane_stiffness(self, law: Elasticity) -> BlockMatrix:
        degrees = np.full(len(self.mesh.cells), 4)
        return self._matrix(forms.antiplane_stiffness, 1, degrees, shear=law.shear)

    def forces(self, tractions: Iterable[Traction]) -> Floats:
        """Integrate tractions in the cells' own basis: a FacetBasis fails on small, curved ones."""
        mesh, forces = self.mesh, np.zeros_like(self.mesh.points)
        rule = quadrature(mesh.dimension - 1)
        for load in tractions:
            (cells, sides), faces = mesh.facets(load.faces), Surface.of(mesh, load.faces)
            for side in np.unique(sides):
                own, places = sides == side, np.insert(rule.places, side, 0, axis=1)
                basis = basis_on(mesh, replace(rule, places=places), cells[own], mesh.dimension)
                basis.dx, traction = faces.areas[own], np.moveaxis(load.on(faces)[own], 2, 0)
                shares = forms.surface_load.elemental(basis, traction=traction).tolocal()
                np.add.at(
                    forces, mesh.cells[cells[own]], shares.reshape(own.sum(), -1, mesh.dimension)
                )
        return forces

    def smoothing(self, length: float) -> BlockMatrix:
        return self._matrix(forms.smoothing, 1, np.full(len(self.mesh.cells), 4), length=length)

    def source(self, stress: Stress, equivalent: Equivalent) -> Floats:
        mesh, fine, shares = self.mesh, quadrature(self.mesh.dimension), []
        for cells in _runs(np.arange(len(mesh.cells))):
            basis, local = basis_on(mesh, fine, cells), stress.at(fine.places, cells).reshape(-1, 6)
            signs = equivalent(local).reshape(-1, *basis.dx.shape)
            shares.append([forms.source.elemental(basis, local=each).tolocal() for each in signs])
        return np.array(
            [np.bincount(mesh.cells.ravel(), each.ravel()) for each in np.hstack(shares)]
        )

    def _matrix(self, form: Any, width: int, degrees: Ints, **constants: float) -> BlockMatrix:
        """Assemble a bilinear form with `width` unknowns to a node, to a degree in each cell."""
        mesh, change = self.mesh, at_nodes(self.mesh.element)
        blocks = np.zeros((len(self.pattern.columns), width, width))
        for degree in np.unique(degrees):
            for cells in _runs(np.flatnonzero(degrees == degree)):
                basis = basis_on(mesh, quadrature(mesh.dimension, degree), cells, width)
                if not (sound := (basis.mapping.detDF(basis.X) > 0).all(axis=1)).all():
                    raise self._inverted(cells[sound.argmin()])
                local = form.elemental(basis, **constants).tolocal()
                local = local.reshape(len(cells), len(change), width, len(change), width)
                local = np.einsum("cminj,ma,nb->cabij", local, change, change, optimize=True)
                upper = self.entries[cells] >= 0
                np.add.at(blocks, self.entries[cells][upper], local[upper])
        return BlockMatrix(self.pattern, blocks)


def _runs(cells: Ints) -> list[Ints]:
    return np.array_split(cells, 1 + len(cells) // _CELLS_AT_ONCE)
