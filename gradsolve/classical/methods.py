"""Every method at every site, each judged on its own curve under the same load."""

import logging
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from gradsolve.assessment.findings import Findings
from gradsolve.assessment.sites import Site
from gradsolve.assessment.throat import with_shear
from gradsolve.case.case import Case
from gradsolve.classical import single_point, through_thickness
from gradsolve.classical.hot_spot import hot_spot
from gradsolve.classical.judging import gradient_row, judged, with_slope
from gradsolve.classical.nominal import nominal
from gradsolve.classical.notch_stress import notch_stress
from gradsolve.classical.nsif import nsif
from gradsolve.classical.plastic_radius import plastic_radius
from gradsolve.classical.rows import Omission, Row, with_warnings
from gradsolve.classical.sed import sed
from gradsolve.classical.sites import Assessed, NotchSite
from gradsolve.classical.stress_measure import NotApplicableError, StressMeasure
from gradsolve.criteria.site_curves import SiteCurves, improved, treatment_of
from gradsolve.fatigue.design import reference_thickness
from gradsolve.fatigue.miner import Resistance, Verification
from gradsolve.fatigue.treatment import Treatment
from gradsolve.messages import Message
from gradsolve.method import assess

_UNDERCUT = 0.05  # mm: a shallower one is part of any toe
_BLIND = Message(
    "shear-not-seen", "The methods that do not see the shear along the weld give no life."
)

_MEASURES: dict[str, Callable[[NotchSite], StressMeasure]] = {
    "nominal": nominal,
    "hot_spot_linear": partial(hot_spot, order="linear"),
    "hot_spot_quadratic": partial(hot_spot, order="quadratic"),
    "linearised": through_thickness.linearised,
    "dong": through_thickness.dong,
    "one_millimetre": single_point.one_millimetre,
    "haibach": single_point.haibach,
    "notch_stress": notch_stress,
    "nsif": nsif,
    "sed": sed,
    "plastic_radius": plastic_radius,
}


def compare_methods(found: Findings, methods: Sequence[str]) -> tuple[list[Row], list[Omission]]:
    """Apply each method at each site. Returns the rows, and why the other pairs were left out."""
    classical = [method for method in methods if method in _MEASURES]
    solution, sharp = found.solution, found.case.joint._with_sharp_toes()
    if classical and sharp != found.case.joint:  # the methods are made for sharp toes
        solution = assess(replace(found.case, joint=sharp)).solution
    assessed = Assessed(solution)
    notches = {notch.name: notch for notch in assessed.model.notches}
    outcomes: dict[tuple[str, int], Row | str] = {}
    for line, at_notch in assessed.sites.items():
        logging.getLogger(__name__).info("comparing at %s", at_notch.notch.name)
        for method in classical:
            try:
                if assessed.is_scan and method != "nominal":
                    raise NotApplicableError("it needs an ideal toe, which a scan does not have")
                outcomes[method, line] = _row(method, at_notch, _MEASURES[method](at_notch))
            except NotApplicableError as error:
                outcomes[method, line] = str(error)

    rows = [gradient_row(found.solution, x) for x in found.sites if "implicit_gradient" in methods]
    omissions = []
    for method in classical:
        for site in found.sites:
            notch = notches.get(site.name)
            outcome = outcomes[method, notch.line] if notch else "it is for notches"
            if isinstance(outcome, str):
                omissions.append(Omission(method, site.name, outcome))
            elif notch:
                position = tuple((np.round(outcome.position, 6) * notch.signs + 0.0).tolist())
                rows.append(
                    _about_undercut(replace(outcome, site=site.name, position=position), site)
                )
    return rows, omissions


def _row(method: str, site: NotchSite, measure: StressMeasure) -> Row:
    case, loading, service = site.case, site.assessed.loading, site.assessed.loading.service
    if site.assessed.has_shear and not measure.has_shear:
        measure = replace(measure, curve=None, warning=_BLIND if measure.curve else measure.warning)
    largest = max(service.load_ranges, key=measure.read)
    if not math.isfinite(measure.read(largest)):
        raise NotApplicableError("its points lie outside the body")
    weights = service.stresses(lambda load_range: {method: measure.read(load_range)})[method]
    details = measure.details(largest)
    row = Row(
        method=method,
        site=site.notch.name,
        kind=site.notch.kind,
        position=tuple(details.pop("position", site.at_peak.tip)),
        value=measure.shown(measure.read(largest)),
        unit=measure.unit,
        details=details,
    )
    row = with_warnings(row, measure.warning, _about_thickness(case, measure))
    if not measure.curve:
        return row
    factors = loading.factors(offset_modelled=method != "nominal")
    if measure.plate:
        factors += tuple(case.design.for_thickness(measure.plate, site.assessed.is_aluminium))
    resistance = Resistance(measure.curve[1], case.design, factors)
    cycles = service.worst_cycles(weights, resistance.damage)
    curves, treatment = site.assessed.solution.lives.curves, treatment_of(case)
    if treatment and site.notch.line in curves.treated:
        gain = _gain(method, treatment, resistance, curves)
        resistance = improved(resistance, treatment, gain, cycles)
    curve, normal = with_slope(measure.curve[0], resistance), Verification(resistance, cycles)
    if not measure.shear:
        return judged(row, curve, loading, normal)
    both = with_shear(loading, normal, *measure.shear)
    required = loading.required_passes(both.cycles)
    details = row.details | {
        "shear_range": both.shear.cycles.largest,
        "interaction": None if required is None else sum(both.terms(required)),
        "comparison_value": both.comparison_value,
    }
    curve += f", with shear on FAT {measure.shear[1]:g}"
    return judged(replace(row, details=details), curve, loading, both)


def _gain(method: str, treatment: Treatment, resistance: Resistance, curves: SiteCurves) -> float:
    """Return a treatment's factor. A local stress has no cap of its own, and takes the joint's."""
    if method == "nominal":
        return treatment.factor(resistance.curve.design_range)
    if method in ("notch_stress", "nsif", "sed", "plastic_radius"):
        return treatment.factor(curves.fat_class)
    return treatment.structural_factor


def _about_undercut(row: Row, site: Site) -> Row:
    """Return the row, with a warning if its site has an undercut, which its method does not see."""
    if (site.undercut_depth or 0) < _UNDERCUT:
        return row
    text = "The classical methods do not see an undercut, so their lives may be too long."
    return with_warnings(row, Message("undercut-not-seen", text))


def _about_thickness(case: Case, measure: StressMeasure) -> Message | None:
    """Return a warning if a method with no size effect lacks a thick plate's factor."""
    reference = reference_thickness(case.material.metal == "aluminium")
    if not measure.plate or measure.plate <= reference + 1e-9 or case.design.thickness_exponent:
        return None
    return Message(
        "thickness-factor-missing",
        f"The plate is {measure.plate:.3g} mm thick. Above {reference:g} mm, the nominal and the "
        "structural stress give too long a life without the thickness factor: set "
        "design.thickness_exponent to the value that your code gives for the detail.",
    )
