"""The curve and the factors that each site is judged on.

A treated toe has a higher curve than the band. A root has a lower one, if the case asks for it.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from gradsolve.assessment.loading import Loading
from gradsolve.case.case import Case
from gradsolve.case.load import NOMINAL_STRESSES
from gradsolve.fatigue.curve import STEEL_ROOTS
from gradsolve.fatigue.cycles import Cycles
from gradsolve.fatigue.design import Factor
from gradsolve.fatigue.miner import Check
from gradsolve.fatigue.treatment import Treatment
from gradsolve.geometry.model import Model
from gradsolve.geometry.notches import root_lines, toe_lines

_FAT_CYCLES, _LONGEST_LIFE = 2e6, 1e9


def treatment_of(case: Case) -> Treatment | None:
    design, material = case.design, case.material
    if design.toe_treatment == "none":
        return None
    return Treatment(
        design.toe_treatment,
        material.metal,
        material.yield_stress,
        design.stress_ratio,
        design.corrosive,
    )


def treated_lines(case: Case, model: Model) -> frozenset[int]:
    """The notch lines that the case's treatment, if it has one, is applied to."""
    if not treatment_of(case):
        return frozenset()
    return toe_lines(model.mesh, model.notches, model.symmetry_faces, _is_unnamed(case, model))


def roots_of(case: Case, model: Model) -> frozenset[int]:
    guess = _is_unnamed(case, model)
    return root_lines(model.mesh, model.notches, model.symmetry_faces, guess, model.thickness)


def _is_unnamed(case: Case, model: Model) -> bool:
    """Whether toes and roots may have to be told by their angles."""
    return not (case.joint.plates or model.assembly)


def greatest_gains(case: Case, model: Model) -> dict[int, float]:
    """For each site that is not on the band, the most that its strength can be over the band's.

    By Gough and Pollard's criterion there is none, since the sites are ranked with their gains.
    """
    gains: dict[int, float] = {}
    if case.design.root_curve != "band" and not case._mixed_mode:
        share = STEEL_ROOTS.design_range / case.sn_curve.design_range
        gains = dict.fromkeys(roots_of(case, model), share)
    if case._mixed_mode or not (treatment := treatment_of(case)):
        return gains
    flatter = max(1 / case.sn_curve.slope - 1 / treatment.slope, 0)
    gain = treatment.full_factor * (_LONGEST_LIFE / _FAT_CYCLES) ** flatter
    return gains | dict.fromkeys(treated_lines(case, model), gain)


def improved(check: Check, treatment: Treatment, factor: float, cycles: Cycles) -> Check:
    """The check of a treated toe under some cycles; or the given one, if that lasts longer."""
    curve = check.curve
    if treatment.slope > curve.slope:  # the curve turns about its point at 2·10⁶ cycles
        shift = (curve.reference_cycles / _FAT_CYCLES) ** (1 / curve.slope - 1 / treatment.slope)
        curve = replace(
            curve,
            slope=treatment.slope,
            design_range=curve.design_range * shift,
            median_range=curve.median_range and curve.median_range * shift,
        )
    # Peening has a rule of its own for the stress ratio.
    kept = (x for x in check.factors if not (treatment.peens and x.name == "stress_ratio"))
    better = replace(
        check, curve=curve, factors=(*kept, Factor("toe_treatment", factor, "strength"))
    )
    return better if factor > 1 and better.damage(cycles) <= check.damage(cycles) else check


@dataclass(frozen=True, eq=False)
class SiteChecks:
    """The curve and the factors of each site, by its notch line."""

    by_site: dict[int, Check]
    roots: frozenset[int]
    treated: frozenset[int] = frozenset()
    fat_class: float | None = None  # of the joint as welded, at its worst toe, if that is known

    @classmethod
    def of(cls, loading: Loading, model: Model, cycles: dict[int, Cycles]) -> SiteChecks:
        check, treatment = loading.check, treatment_of(loading.case)
        by_site, toes = dict.fromkeys(cycles, check), treated_lines(loading.case, model)
        roots = roots_of(loading.case, model)
        if loading.case.design.root_curve != "band":
            by_site |= dict.fromkeys(roots, replace(check, curve=STEEL_ROOTS))
        if not (treatment and toes):
            return cls(by_site, roots)
        highest, nominal = max(cycles[key].largest for key in toes), largest_nominal(loading)
        strength = check.curve.design_range_at(_FAT_CYCLES)
        fat_class = strength * nominal / highest if nominal and highest else None
        factor = treatment.factor(fat_class)
        by_site |= {key: improved(check, treatment, factor, cycles[key]) for key in toes}
        return cls(by_site, roots, toes, fat_class)

    @property
    def differ(self) -> bool:
        """Whether a site that is not the highest may have the shortest life."""
        return bool(self.treated) or len(set(self.by_site.values())) > 1


def largest_nominal(loading: Loading) -> float | None:
    """The largest range of nominal stress, MPa, with all its kinds added up; if it is known."""
    case, service = loading.case, loading.service
    if not case.joint._takes_nominal_stress:
        return None if case.load.varies else case.compare.nominal_range
    weights = np.array([loading.nominal(name) for name in NOMINAL_STRESSES])
    if case._mixed_mode:  # only the normal stress gains
        normal = weights[~np.isin(NOMINAL_STRESSES, ("shear", "torsion"))]
        weights = normal if normal.any() else weights
    if service.in_proportion:
        return service.cycles(np.abs(weights).sum(axis=0)).largest
    return float(np.abs(weights @ service.load_ranges.T).sum(axis=0).max())
