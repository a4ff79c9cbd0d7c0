"""The codes' check of a weld's throat, by the nominal stress in it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.assessment.nominal_stress import detail_of, nominal_stress
from gradsolve.effective.loading import Loading
from gradsolve.fatigue.curve import Curve
from gradsolve.fatigue.gough_pollard import Ellipse
from gradsolve.fatigue.miner import Resistance, Verification
from gradsolve.mesh.mesh import Mesh
from gradsolve.mesh.notch_lines import line_nodes
from gradsolve.welds.details import SHEAR_SLOPE, THROAT_IN_SHEAR, Detail
from gradsolve.welds.weld import Weld

_MOST_POINTS = 200  # of a weld line


@dataclass(frozen=True)
class ThroatCheck:
    """The codes' check of the weld's throat at a root, by the nominal stress."""

    site: str  # the name of the root where the life is shortest
    stress_range: float  # MPa: the largest, under a history or a spectrum
    shear_range: float  # MPa: the same along the weld
    fat_class: float  # MPa
    life: float  # cycles, at 97.7 % survival
    utilisation: float | None  # if a life is required
    passed: bool | None


def throat_check(loading: Loading, welds: Sequence[Weld], mesh: Mesh) -> ThroatCheck | None:
    """Check each root whose joint gives a stress and a class for its throat. Return the worst."""
    # Mirror images share their notch line, and their stress.
    roots = {root.line: root for weld in reversed(welds) for root in reversed(weld.roots)}
    checks = []
    for line, root in roots.items():
        if isinstance(detail := detail_of(loading.case, root), Detail):
            nodes = line_nodes(mesh, line)
            points = mesh.points[nodes[:: 1 + len(nodes) // _MOST_POINTS]]
            if not isinstance(stress := nominal_stress(loading, root, points), str):
                checks.append(_checked(loading, root.name, detail, *stress))
    return min(checks, key=lambda check: (check.life, -check.stress_range), default=None)


def _checked(
    loading: Loading, root: str, detail: Detail, normal: Floats, shear: Floats
) -> ThroatCheck:
    """Check one throat, from its stresses under a unit of each channel."""
    service, given = loading.service, loading.case.compare
    curve = Curve(design_range=given.root_fat_class or detail.fat_class)
    resistance = Resistance(curve, loading.case.design, loading.factors(offset_modelled=False))
    weights = service.stresses(lambda each: {root: float(np.abs(normal @ each).max())})[root]
    across = Verification(resistance, service.worst_cycles(weights, resistance.damage))
    strength = given.shear_fat_class or THROAT_IN_SHEAR.fat_class
    both = with_shear(loading, across, shear, strength) if shear.any() else across
    verdict, shear_range = loading.verdict(both), sum(x.cycles.largest for x in both.parts[1:])
    return ThroatCheck(
        *(root, across.cycles.largest, float(shear_range), curve.design_range),
        *(verdict.life.design, verdict.utilisation, verdict.passed),
    )


def with_shear(loading: Loading, normal: Verification, shear: Floats, fat_class: float) -> Ellipse:
    """Verify a normal stress with a nominal `shear`, (channels,), which has its own FAT class."""
    resistance = normal.resistance.in_shear(Curve(design_range=fat_class, slope=SHEAR_SLOPE))
    along = Verification(resistance, loading.service.cycles(shear))
    return Ellipse(normal, along, loading.comparison_value)
