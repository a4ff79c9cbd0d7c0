"""Gather the sites, the verdict and the warnings of an assessment."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.assessment import cad_warnings, mode_warnings, tested, warnings
from gradsolve.assessment.estimate import is_converged
from gradsolve.assessment.final import FinalSolution
from gradsolve.assessment.findings import Findings, Interaction, Site
from gradsolve.assessment.level import Level, Solved, known
from gradsolve.assessment.loading import Loading
from gradsolve.assessment.modes import Modes
from gradsolve.assessment.regions import REACH, SURFACE
from gradsolve.assessment.site_checks import SiteChecks
from gradsolve.assessment.solution import Solution
from gradsolve.assessment.throat import throat_check
from gradsolve.assessment.treated import about_treatment, notes_on_treatment
from gradsolve.fatigue.cycles import Cycles
from gradsolve.fatigue.gough_pollard import Ellipse
from gradsolve.fatigue.miner import Check
from gradsolve.fatigue.verdict import Verdict, verdict_of
from gradsolve.fem.invariants import Equivalent, largest_principal_stresses
from gradsolve.fem.stress import mixed
from gradsolve.geometry.notches import Notch
from gradsolve.messages import Message, is_conclusive, warning_keys, withheld

_REGION = "Only the sites in joint.region are assessed. One outside it may have a shorter life."


def conclude(
    loading: Loading,
    solved: Solved,
    cycles: dict[int, Cycles],
    checks: SiteChecks,
    ellipses: dict[int, Ellipse],
    equivalent: Equivalent,
) -> Findings:
    """The findings, from the `cycles` at each site by its notch line, the worst site first.

    By Gough and Pollard's criterion those are of the normal stress, and the `ellipses` judge.
    """
    case, level, worst = loading.case, solved.level, next(iter(cycles))
    by_site, interaction = level.maxima.by_site, None
    ranges = {key: max(cycles[key].largest, by_site[key].largest) for key in cycles}
    if level.mixed:
        verdict = _mixed_verdict(
            loading, [ellipses[key] for key in cycles], level.mixed.utilisation
        )
        damages = {key: each.damage for key, each in ellipses.items()}
        modes = {
            key: np.array([each.normal.cycles.largest, each.shear.cycles.largest])
            for key, each in ellipses.items()
        }
        shares = ellipses[worst].comparison_value, ellipses[worst].shear_share
        interaction = Interaction(*shares, case._sn_curve_in_shear, not case.shear_curve)
    else:
        verdict = _verdict(loading, cycles, checks)
        damages = {key: checks.by_site[key].damage(cycles[key]) for key in cycles}
        # Counting may find a slightly larger range than those that were solved.
        modes = {k: level.modes[k] * (ranges[k] / (by_site[k].largest or 1)) for k in cycles}
    surface = Notch("surface", "surface", SURFACE, (1.0,) * level.solution.mesh.dimension)
    sites = [
        Site(
            notch.name,
            notch.kind,
            tuple(((by_site[line].position * notch.signs).round(6) + 0.0).tolist()),
            ranges[line],
            known(level.errors[line].total + solved.load_errors.get(line, 0)),
            damages[line] if case.load.varies else None,
            solved.sizes[line] if solved.sizes else None,
            is_converged(level, line, case.tolerance) if level.grading else None,
            notch.feature,
            *((notch.toe.radius, notch.toe.angle, notch.toe.undercut) if notch.toe else ()),
            **_modes(modes[line]),
        )
        for line in cycles
        for notch in (*solved.model.sites, surface)
        if notch.line == line
    ]
    if solved.model.assembly:
        sites = _each_corner_once(sites, 2 * REACH * case.material.length)
    peak, *others = sites
    normal = equivalent if level.mixed else largest_principal_stresses
    final = FinalSolution(
        *(solved.model, _seen_from(loading, level, worst), level.maxima, level.ranges),
        *(equivalent, worst, None if solved.model.recovered else level.grading),
        Modes(loading, level.regions, level.solution, normal),
    )
    error = max(level.error, level.errors[worst].total * checks.differ)
    of_mesh = max(level.error, level.errors[worst].total)
    converged = error <= case.tolerance if level.grading else None
    not_converged = tuple(
        warnings.about_convergence(case, level, error, solved.cause) if level.grading else ()
    )
    phase_counted = bool(interaction and interaction.comparison_value < 1)
    throat, at_roots = None, tuple[Message, ...]()
    if tested.root_may_govern(loading, level, checks, cycles, damages):
        throat = throat_check(loading, final)
        governs = worst in checks.roots or peak.feature == "root"  # as where a bead ends
        at_roots = tuple(tested.about_roots(case, governs, verdict, throat))
    messages = (
        *solved.warnings,
        *loading.account.warnings,
        *solved.model.account.warnings,
        *cad_warnings.about_joints(case, solved.model.assembly),
        *cad_warnings.about_no_weld(case, solved.model),
        *cad_warnings.about_pins(loading),
        *not_converged,
        *at_roots,
        *tested.about_butts(case, peak),
        *warnings.about_design(case),
        *warnings.about_radius(case, solved.model),
        *about_treatment(loading, solved.model, level, checks, worst, verdict.life.design),
        *warnings.about_life(loading, verdict, level.ranges.peak, phase_counted),
        *warnings.about_method(case, final),
        *warnings.about_left_out(final),
        *mode_warnings.about_shear(loading, final, peak, interaction),
    )
    passed = withheld(verdict.passed, is_conclusive(each.code for each in messages))
    return Findings(
        **vars(replace(verdict, passed=passed)),
        case=case,
        sites=(
            replace(
                peak,
                error_estimate=known(of_mesh + solved.load_errors.get(worst, 0)),
                converged=converged and peak.converged,
            ),
            *others,
        ),
        converged=converged,
        **warning_keys(messages),
        notes=(
            *loading.account.notes,
            *solved.notes,
            *cad_warnings.notes_on(solved.model.assembly),
            *solved.model.account.notes,
            *cad_warnings.notes_on_no_weld(case, solved.model),
            *notes_on_treatment(case, solved.model, checks),
            *tested.notes_on_root_curve(case, checks),
            *mode_warnings.notes_on(loading, interaction),
            *[_REGION] * bool(solved.model.region),
        ),
        assembly=solved.model.assembly,
        columns=loading.account.columns,
        gough_pollard=interaction,
        throat_check=throat,
        convergence=solved.steps,
        _final=final,
        _loading=loading,
        _site_cycles=cycles,
        _checks=checks,
        _ellipses=ellipses,
        _not_converged=not_converged,
        _too_coarse=solved.too_coarse,
    )


def _verdict(loading: Loading, cycles: dict[int, Cycles], checks: SiteChecks) -> Verdict:
    """That of the worst site. A site on a curve with another slope may have the smaller margin."""
    by_check: dict[Check, list[Cycles]] = {}
    for key, each in cycles.items():
        by_check.setdefault(checks.by_site[key], []).append(each)
    verdicts = [loading.verdict(check, *each) for check, each in by_check.items()]
    worst, least_margin = verdicts[0], max(verdicts, key=lambda verdict: verdict.utilisation or 0)
    return verdict_of(worst.life, worst.damage, worst.factors, least_margin.utilisation)


def _mixed_verdict(loading: Loading, worst_first: list[Ellipse], elsewhere: float) -> Verdict:
    """That of the worst site. At the life required, another mix may have the smaller margin."""
    worst, *lower = worst_first
    others = [x.utilisation(passes) for x in lower if (passes := loading.required_passes(x.cycles))]
    required = loading.required_passes(worst.cycles)
    return worst.verdict(required, loading.case.load.varies, [*others, elsewhere])


def _modes(both: Floats) -> dict[str, Any]:
    """A site's normal and shear range, with their ratio."""
    normal, shear = map(float, both)
    ratio = shear / normal if normal else math.inf if shear else 0.0
    return {"effective_normal_range": normal, "effective_shear_range": shear, "shear_ratio": ratio}


def _each_corner_once(sites: list[Site], reach: float) -> list[Site]:
    """Drop a site whose maximum is that of a worse one, at a corner where their lines meet.

    If either is a root, so is the corner.
    """
    kept: list[Site] = []
    for site in sites:
        same = (k for k, x in enumerate(kept) if math.dist(x.position, site.position) < reach)
        if (row := next(same, None)) is None:
            kept.append(site)
        elif site.feature == "root" or not kept[row].feature:
            kept[row] = replace(kept[row], feature=site.feature)
    return kept


def _seen_from(loading: Loading, level: Level, notch_line: int) -> Solution:
    """The solution, with the elastic stress of the load range that is largest at that site."""
    solution, load_ranges = level.solution, loading.service.load_ranges
    if not level.damage or loading.service.in_proportion:
        return solution
    at_site = map(level.damage.points[notch_line].read, np.split(solution.signed, len(load_ranges)))
    return replace(solution, stress=mixed(solution.channels, load_ranges[np.argmax(list(at_site))]))
