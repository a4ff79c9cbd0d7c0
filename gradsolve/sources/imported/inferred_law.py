"""Infer Hooke's law, the thermal strain and the elements' integration from a result's fields."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.fem.given_elements import GivenElements, formulations
from gradsolve.fem.invariants import tensors
from gradsolve.fem.stress import Elasticity
from gradsolve.fem.thermal import ThermalPressure, monomials
from gradsolve.mesh.rows import means
from gradsolve.mesh.simplices import KINDS, Block
from gradsolve.sources.imported.robust_fit import are_distinct, least_errors

_SAMPLE = 20_000  # nodes in the fit
_LOW_STRESS = 0.02  # of the largest: a misfit is judged against no less
_BETTER = 0.7  # a further degree of the thermal pressure must cut the misfit to this share
_EXACT = 2e-5  # of the stress: a misfit that leaves nothing to explain
_ROWS_PER_TERM, _MOST_SECANTS = 6, 8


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
        free = np.abs(moved) > 1e-9 * np.abs(moved).max()  # a reaction shows nothing
        for _ in range(3):  # the law was fitted with other elements, so the choice may change
            heat = None if stress is None else found.heat(moved[None], stress[None])
            pressure = heat.at(points)[0] if heat else None
            forces = [[free * x.forces(moved, found.law, pressure) for x in each] for each in ways]
            chosen = [0] * len(blocks)
            for k in [*range(len(blocks))] * 2:
                others = sum(forces[j][chosen[j]] for j in range(len(blocks)) if j != k)
                chosen[k] = int(np.argmin([np.abs(others + each).sum() for each in forces[k]]))
            elements = [each[k] for each, k in zip(ways, chosen, strict=True)]
            if elements == found.elements:
                break
            found = replace(found, elements=elements)._fitted(moved, stress)
        return found

    def forces(self, moved: Floats, heat: Floats | None = None) -> Floats:
        """Return the loads and the reactions, at the corner nodes, (nodes, dimension).

        `heat` is the thermal pressure at the nodes.
        """
        return np.asarray(sum(each.forces(moved, self.law, heat) for each in self.elements))

    def heat(self, moved: Floats, stresses: Floats) -> ThermalPressure | None:
        """Fit each channel's thermal pressure to the stress that the law leaves, if it has any."""
        coefficients = np.zeros((self._terms.shape[1], len(moved)))
        for column, pair in zip(coefficients.T, zip(moved, stresses, strict=True), strict=True):
            given, dilatation, strain = self._rows(*pair)
            left = given - self.law.lame * dilatation - self.law.shear * strain
            found = self._with_heat(given, left, np.zeros((*left.shape, 0)))
            column[: len(found)] = found
        return ThermalPressure(*self._ball, coefficients) if coefficients.any() else None

    def misfit(self, moved: Floats, stress: Floats, heat: Floats | None = None) -> Floats:
        """Return the share by which the result's stress differs from the law's, at each corner."""
        given, dilatation, strain = self._rows(moved, stress)
        sizes = np.linalg.norm(given, axis=1)
        if heat is not None:
            given = given + self._in_rows(heat[:, None]) * np.eye(moved.shape[1]).ravel()
        gaps = np.linalg.norm(given - self.law.lame * dilatation - self.law.shear * strain, axis=1)
        sizes += _LOW_STRESS * sizes.max() + 1e-300
        if not self.per_cell:
            return np.asarray(np.minimum(gaps, self._gaps_to_one_element(moved, given)) / sizes)
        misfit = gaps / sizes
        at_nodes, first = np.zeros(len(moved)), 0
        for cells in (each.block.linear.cells for each in self.elements):
            np.maximum.at(at_nodes, cells, misfit[first : first + len(cells), None])
            first += len(cells)
        return at_nodes

    def _gaps_to_one_element(self, moved: Floats, given: Floats) -> Floats:
        """Return each node's least gap to one of its elements, for a stress that is no average."""
        gaps = np.full(len(moved), np.inf)
        for each in self.elements:
            strain, cells = each.strains(moved, self.law, self.direct), each.block.linear.cells
            stress = self.law.stress(strain).reshape(*cells.shape, -1)
            np.minimum.at(gaps, cells, np.linalg.norm(given[cells] - stress, axis=2))
        return gaps

    def _rows(self, moved: Floats, stress: Floats) -> tuple[Floats, Floats, Floats]:
        """Return σ, tr ε·1 and 2ε, each (nodes or elements, d·d), and zero off the corners."""
        d = moved.shape[1]
        strains = [each.strains(moved, self.law, self.direct) for each in self.elements]
        if self.per_cell:
            strain = np.concatenate([each.mean(axis=1) for each in strains])
        else:
            corners = (each.block.linear.cells for each in self.elements)
            strain, is_corner = means(len(moved), (d, d), zip(corners, strains, strict=True))
            stress = np.where(is_corner[:, None], stress, 0)
        dilatation = np.einsum("nii->n", strain)[:, None] * np.eye(d).ravel()
        given = tensors(stress)[:, :d, :d].reshape(-1, d * d)
        return given, dilatation, 2 * strain.reshape(-1, d * d)

    @cached_property
    def _ball(self) -> tuple[Floats, float]:
        points = self.elements[0].points[self.elements[0].block.cells[:, 0]]
        return points.mean(axis=0), float(np.ptp(self.elements[0].points, axis=0).max())

    @cached_property
    def _terms(self) -> Floats:
        """The monomials of a thermal pressure, in the rows of `_rows`."""
        return self._in_rows(
            monomials((self.elements[0].points - self._ball[0]) / self._ball[1], 2)
        )

    def _in_rows(self, values: Floats) -> Floats:
        """Take a thermal field, (nodes, columns), to the rows of `_rows` as the elements do."""
        blocks = [each.block for each in self.elements]
        if self.per_cell:
            return np.concatenate([values[x.linear.cells].mean(axis=1) for x in blocks])
        parts = []
        for block in blocks:
            own = values[cells := block.linear.cells]
            parts.append((cells, own if KINDS[block.kind].extra else own.mean(1, keepdims=True)))
        return means(len(values), values.shape[1:], parts)[0]

    def _with_heat(self, given: Floats, wanted: Floats, basis: Floats) -> Floats:
        """Fit a basis, (rows, d·d, terms), with as few degrees of thermal pressure as will do.

        Returns its factors, and then those of the pressure's monomials.
        """
        rows, d = np.flatnonzero(given.any(axis=1)), self.elements[0].points.shape[1]
        rows = rows[:: 1 + len(rows) // _SAMPLE]
        size, wanted, basis = np.abs(given[rows]).sum(), wanted[rows], basis[rows]
        best, least = least_errors(basis, wanted)
        for count in (1, d + 1, self._terms.shape[1]):
            if least <= _EXACT * size or len(rows) < _ROWS_PER_TERM * (count + 2):
                break
            heat = -np.eye(d).reshape(-1, 1) * self._terms[rows, None, :count]
            if not are_distinct(basis, heat):  # as under a uniform stress
                break
            factors, errors = least_errors(np.dstack([basis, heat]), wanted)
            if errors < _BETTER * least:
                best, least = factors, errors
        return best

    def _fitted(self, moved: Floats, stress: Floats | None) -> InferredLaw:
        if stress is None:
            return self
        if any(each.formulation.incompatible_modes for each in self.elements):
            return self._self_consistent(moved, stress)
        kinds = (KINDS[each.block.kind] for each in self.elements)
        if not any(kind.extra and len(kind.groups) > 1 for kind in kinds):
            return self._fit(moved, stress)
        fits = (replace(self, direct=direct)._fit(moved, stress) for direct in (False, True))
        return min(fits, key=lambda fit: fit._total_misfit(moved, stress))

    def _self_consistent(self, moved: Floats, stress: Floats) -> InferredLaw:
        """Fit elements whose strain depends on ν, by the secant method on that ratio."""
        fit, ratio, earlier = self, float(np.clip(self.law.poisson_ratio, 0, 0.48)), None
        for _ in range(_MOST_SECANTS):
            fit = replace(fit, law=replace(fit.law, poisson_ratio=ratio))._fit(moved, stress)
            if abs(change := fit.law.poisson_ratio - ratio) < 1e-6:
                break
            slope = (change - earlier[1]) / (ratio - earlier[0] or 1) if earlier else -1.0
            earlier, ratio = (ratio, change), min(max(ratio - change / (slope or -1), 0), 0.48)
        return fit

    def _total_misfit(self, moved: Floats, stress: Floats) -> float:
        heat = self.heat(moved[None], stress[None])
        pressure = heat.at(self.elements[0].points)[0] if heat else None
        return float(self.misfit(moved, stress, pressure).sum())

    def _fit(self, moved: Floats, stress: Floats) -> InferredLaw:
        """Fit σ = λ tr ε·1 + 2με − p·1, where p is the thermal pressure."""
        given, *terms = self._rows(moved, stress)
        rows, basis = np.flatnonzero(given.any(axis=1)), np.dstack(terms)
        if not (size := np.abs(basis[rows]).max(initial=0)):
            return self
        constants = np.array([self.law.lame, self.law.shear])  # pure shear leaves λ as it is
        change = self._with_heat(given, given - basis @ constants, basis / size)[:2] / size
        lame, shear = (constants + change).tolist()
        # In plane strain σ_zz is ν times the sum of the other two.
        in_plane, across = (np.abs(x).sum() for x in (stress[rows, :2].sum(1), stress[rows, 2]))
        thin = moved.shape[1] == 2 and across * 4 * (lame + shear) < lame * in_plane
        ratio = lame / ((lame + 2 * shear if thin else 2 * (lame + shear)) or 1)
        return replace(self, law=Elasticity(2 * shear * (1 + ratio), ratio, bool(thin)))
