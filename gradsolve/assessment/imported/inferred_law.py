"""Infer Hooke's law, and how the elements were integrated, from a result's stresses and strains."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.fem.given_elements import GivenElements, formulations
from gradsolve.fem.invariants import tensors
from gradsolve.fem.stress import Elasticity
from gradsolve.mesh.simplices import KINDS, Block

_SAMPLE, _ROUNDS = 20_000, 30  # nodes in the fit, and its rounds of weighting
_LOW_STRESS = 0.02  # of the largest: a misfit is judged against no less


@dataclass(frozen=True, eq=False)
class InferredLaw:
    """The law that fits most of a result, and the elements as its program integrated them."""

    law: Elasticity
    elements: Sequence[GivenElements]
    per_cell: bool  # whether the result's stresses are in the cells, and not at the nodes
    direct: bool = False  # whether they are evaluated at the nodes, and not extrapolated

    @classmethod
    def of(
        cls,
        points: Floats,
        blocks: Sequence[Block],
        moved: Floats,
        stress: Floats | None,
        per_cell: bool,
        assumed: Elasticity,
    ) -> InferredLaw:
        """Fit to one load case. With no `stress`, the `assumed` law stays."""
        ways = [[GivenElements(points, x, way) for way in formulations(x.kind)] for x in blocks]
        found = cls(assumed, [each[0] for each in ways], per_cell)._fitted(moved, stress)
        if all(len(each) == 1 for each in ways):
            return found
        forces = [[way.forces(moved, found.law) for way in each] for each in ways]
        chosen = [0] * len(blocks)
        for k in [*range(len(blocks))] * 2:
            others = sum(forces[j][chosen[j]] for j in range(len(blocks)) if j != k)
            chosen[k] = int(np.argmin([np.abs(others + each).sum() for each in forces[k]]))
        elements = [each[k] for each, k in zip(ways, chosen, strict=True)]
        return replace(found, elements=elements)._fitted(moved, stress) if any(chosen) else found

    def forces(self, moved: Floats) -> Floats:
        """The loads and the reactions, at the corner nodes, (nodes, dimension)."""
        return np.asarray(sum(each.forces(moved, self.law) for each in self.elements))

    def misfit(self, moved: Floats, stress: Floats) -> Floats:
        """At each corner node, by what share the result's stress differs from that of the law."""
        given, dilatation, strain = self._rows(moved, stress)
        sizes = np.linalg.norm(given, axis=1)
        gaps = np.linalg.norm(given - self.law.lame * dilatation - self.law.shear * strain, axis=1)
        misfit = gaps / (sizes + _LOW_STRESS * sizes.max() + 1e-300)
        if not self.per_cell:
            return np.asarray(misfit)
        at_nodes, first = np.zeros(len(moved)), 0
        for cells in (each.block.linear.cells for each in self.elements):
            np.maximum.at(at_nodes, cells, misfit[first : first + len(cells), None])
            first += len(cells)
        return at_nodes

    def _rows(self, moved: Floats, stress: Floats) -> tuple[Floats, Floats, Floats]:
        """σ, tr ε·1 and 2ε, each as (nodes or elements, d·d); zero where there is no corner."""
        d = moved.shape[1]
        strains = [each.strains(moved, self.law, self.direct) for each in self.elements]
        if self.per_cell:
            strain = np.concatenate([each.mean(axis=1) for each in strains])
        else:
            strain, counts = np.zeros((len(moved), d, d)), np.zeros((len(moved), 1))
            for elements, own in zip(self.elements, strains, strict=True):
                np.add.at(strain, elements.block.linear.cells, own)
                np.add.at(counts, elements.block.linear.cells, 1)
            strain, stress = strain / np.maximum(counts[:, None], 1), np.where(counts, stress, 0)
        dilatation = np.einsum("nii->n", strain)[:, None] * np.eye(d).ravel()
        given = tensors(stress)[:, :d, :d].reshape(-1, d * d)
        return given, dilatation, 2 * strain.reshape(-1, d * d)

    def _fitted(self, moved: Floats, stress: Floats | None) -> InferredLaw:
        if stress is None:
            return self
        kinds = (KINDS[each.block.kind] for each in self.elements)
        if not any(kind.extra and len(kind.groups) > 1 for kind in kinds):
            return self._fit(moved, stress)
        fits = (replace(self, direct=direct)._fit(moved, stress) for direct in (False, True))
        return min(fits, key=lambda fit: fit.misfit(moved, stress).sum())

    def _fit(self, moved: Floats, stress: Floats) -> InferredLaw:
        """Fit σ = λ tr ε·1 + 2με by the least sum of errors, which a few outliers do not move."""
        given, *terms = self._rows(moved, stress)
        rows = np.flatnonzero(given.any(axis=1))
        rows = rows[:: 1 + len(rows) // _SAMPLE]
        given, basis = given[rows], np.dstack(terms)[rows]
        if not basis.any():
            return self
        constants = np.array([self.law.lame, self.law.shear])
        weights, least = np.ones(len(rows)), 1e-6 * np.abs(given).max()
        for _ in range(_ROUNDS):
            normal = np.einsum("n,nia,nib->ab", weights, basis, basis)
            wanted = np.einsum("n,nia,ni->a", weights, basis, given - basis @ constants)
            constants += np.linalg.lstsq(normal, wanted, 1e-9)[0]  # pure shear leaves λ as it is
            weights = 1 / (np.linalg.norm(given - basis @ constants, axis=1) + least)
        lame, shear = constants.tolist()
        # In plane strain σ_zz is ν times the sum of the other two.
        in_plane, across = (np.abs(x).sum() for x in (stress[rows, :2].sum(1), stress[rows, 2]))
        thin = moved.shape[1] == 2 and across * 4 * (lame + shear) < lame * in_plane
        ratio = lame / ((lame + 2 * shear if thin else 2 * (lame + shear)) or 1)
        return replace(self, law=Elasticity(2 * shear * (1 + ratio), ratio, bool(thin)))
