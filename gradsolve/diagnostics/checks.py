"""The list of checks that every solution passes through."""

from collections.abc import Callable, Iterator

from gradsolve.assessment.solution import Solution
from gradsolve.diagnostics import band, cad, cracks, load, peak, public_tests, treatment
from gradsolve.messages import Remark


def about_input(solution: Solution) -> Iterator[Remark]:
    """Yield what the readers and the source have said of the input."""
    yield from solution.source.loading.account.warnings + solution.source.loading.account.notes


def about_shape(solution: Solution) -> Iterator[Remark]:
    """Yield what the mesher has assumed of the shape, and which names it has overruled."""
    yield from solution.model.account.warnings + solution.model.account.notes
    for site in solution.model.notches:
        if site.kind == "toe" and site.feature == "root":
            yield f"The site {site.name!r} is named a toe, but is shaped and judged as a root."


def about_criterion(solution: Solution) -> Iterator[Remark]:
    """Yield the criterion's own warnings and notes."""
    yield from solution.level.criterion.remarks(solution.level.ranges, solution.lives)


def about_region(solution: Solution) -> Iterator[str]:
    """Yield a note if only a part of the model is assessed."""
    if getattr(solution.case.joint, "region", None):
        yield "Only the sites in joint.region are assessed. One outside it may have a shorter life."


# A result lists its warnings, and its notes, in this order.
CHECKS: list[Callable[[Solution], Iterator[Remark]]] = [
    about_input,
    cad.about_parts,
    about_shape,
    cad.about_joints,
    cad.about_no_weld,
    load.about_mass,
    load.about_means,
    load.about_pins,
    peak.about_convergence,
    peak.about_symmetry,
    cracks.about_given_crack,
    cracks.about_drawn_crack,
    public_tests.about_roots,
    public_tests.about_butts,
    public_tests.about_thin_plates,
    public_tests.about_survival,
    band.about_design,
    band.about_radius,
    treatment.about_treatment,
    treatment.about_treated_toes,
    public_tests.about_named_curves,
    load.about_load,
    band.about_life,
    band.about_calibration,
    load.about_own_stress,
    peak.about_artefacts,
    peak.about_place,
    peak.about_back,
    peak.about_left_out,
    about_criterion,
    about_region,
]
