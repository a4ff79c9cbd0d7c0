"""Rank the notches of a rebuilt model, and say what its submodels can and cannot be trusted for."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gradsolve.arrays import Floats, Mask
from gradsolve.assessment.imported.given import (
    Imported,
    NotRefinedError,
    notch_measures,
    with_worst_notches,
)
from gradsolve.assessment.imported.inferred_model import MISFIT, InferredModel
from gradsolve.assessment.imported.loose_parts import notes_on_touching
from gradsolve.assessment.imported.mesh_checks import about_modulus, about_units, element_size
from gradsolve.assessment.imported.proof_checks import (
    about_displacements,
    about_file_stress,
    about_forces,
    about_unchecked_forces,
    load_error,
    load_shifts,
)
from gradsolve.assessment.level import Error, Level, Solved
from gradsolve.assessment.loading import Loading
from gradsolve.assessment.ranking import SCATTER_AT_CORNERS, shortfall
from gradsolve.assessment.regions import SURFACE
from gradsolve.assessment.site_checks import greatest_gains
from gradsolve.assessment.solution import Smoother
from gradsolve.errors import place
from gradsolve.geometry.model import Model
from gradsolve.geometry.notches import material_angles, with_mirror_images
from gradsolve.geometry.parts import listed
from gradsolve.mesh.mesh import NONE, Mesh
from gradsolve.mesh.submodels import cells_near
from gradsolve.mesh.surface import Surface
from gradsolve.messages import Message

_MOST_CANDIDATES = 500  # notch lines
_SHALLOW = np.radians(212)  # of material: a weld's toe has more
_OTHER_STIFFNESS = 0.02  # of the deformation: from this on, a note gives the difference
_LEAST_DENT = 1e-4  # mm: less is the rounding of a coordinate
_RIVAL = 0.7  # of the peak: a site above it is checked as the peak is
# Near a site, a pressure and any other force are harmless below these shares of its value.
_SMALL_PRESSURE, _SMALL_FORCE = 0.05, 0.02


def first_level(
    loading: Loading, inferred: InferredModel, smoother: Smoother
) -> tuple[Model, Level]:
    """The user's solution as the first level, on a model with the notches that could govern."""
    model, solution = inferred.model, smoother.solution(loading.service.load_ranges)
    mesh, on_notches = model.mesh, np.flatnonzero(model.mesh.notch_lines != NONE)
    measures = notch_measures(loading, model, solution, smoother)
    factors = SCATTER_AT_CORNERS * shortfall(mesh, model, loading.case.material.length)
    factors = np.append(factors, factors[mesh.edges].max(axis=1))[on_notches]
    gains = np.ones(mesh.notch_lines.max() + 1)  # each notch is set against its own curve
    for line, gain in greatest_gains(loading.case, model).items():
        gains[line] = gain
    gains, power = gains[mesh.notch_lines[on_notches]], 5 if len(measures) > 1 else 1
    bounds = measures[0] * (factors / np.minimum(gains, 1)) ** power  # damage grows faster
    least = (measures[0] / gains**power).max(initial=0)
    rivals = np.unique(mesh.notch_lines[on_notches[bounds > least]])
    if len(rivals) > _MOST_CANDIDATES:
        raise NotRefinedError(
            f"{len(rivals)} of its notches could govern, as when flat facets stand for a curved "
            "face. Use quadratic elements, or choose a part with joint.region"
        )
    model = with_worst_notches(loading, model, measures, rivals.tolist())
    level = Level.first(loading, model, solution, smoother)
    driven = replace(level.solution, channels=tuple(inferred.solution))
    return model, replace(level, solution=driven)


def checked(
    loading: Loading, given: Imported, inferred: InferredModel, first: Level, solved: Solved
) -> Solved:
    """The refined solution, with all that was inferred and all that puts it in doubt.

    `first` is the level of the file's own stress.
    """
    level, model, found = solved.level, solved.model, solved.level.maxima
    if len(solved.steps) == 1:
        raise NotRefinedError("its submodels would be too large. Raise analysis.max_unknowns")
    worst_first = sorted(found.by_site, key=found.value, reverse=True)
    errors, warnings, cause = dict(level.errors), list[Message](), solved.cause
    held = model.mesh.nodes_on(inferred.faces.fixed)[: model.mesh.vertex_count]
    for key in worst_first:
        site, rival = found.by_site[key], found.value(key) >= _RIVAL * found.peak
        if not (rival or errors[key].measured):
            continue
        near, where = _near(model, site.position), f"near {place(site.position.round(1))} mm"
        pressure = inferred.pressures[near].max() / (site.largest or 1)
        force = inferred.forces[near].max() / (site.largest or 1)
        misfit, acted_on = inferred.misfit[near], pressure or force or held[near].any()
        if key == SURFACE and acted_on and key != worst_first[0]:
            continue  # it is only the fringe of what a load or a support disturbs
        yields = np.median(misfit) > MISFIT or (force > _SMALL_FORCE and misfit.max() > MISFIT / 2)
        if yields and rival:
            raise NotRefinedError.not_elastic(f" {where}")
        if key == SURFACE and (pressure or force):
            raise NotRefinedError(f"its peak is at a load, {where}", *inferred.warnings)
        if yields or pressure > _SMALL_PRESSURE or force > _SMALL_FORCE:
            errors[key] = Error()
        elif force:
            errors[key] = replace(errors[key], cut=math.hypot(errors[key].cut, force))
        if errors[key] is not level.errors[key] and (rival or not cause):
            cause = f"Forces act {where} that cannot adapt to the finer mesh"
        if rival and acted_on and key != SURFACE:
            warnings.append(
                Message(
                    "forces-in-submodel",
                    f"A load, a support or a contact acts {where}, inside the submodel. Its "
                    "forces are kept as they are in your result, and a fixed face stays fixed. "
                    "They cannot adapt to the finer mesh, as those of a contact would.",
                ),
            )
    lines = [key for key in worst_first if key != SURFACE]
    ranks = {line: rank for rank, line in enumerate(lines, start=1)}
    notches = tuple(replace(each, name=f"notch {ranks[each.line]}") for each in model.notches)
    shifts = load_shifts(loading, inferred, level)
    doubts = (
        *inferred.warnings,
        *about_displacements(inferred.proof, given.linear),
        *about_file_stress(first, level, inferred),
        *about_forces(shifts, level),
        *about_unchecked_forces(inferred, given.linear),
    )
    return replace(
        solved,
        load_errors={k: load_error(errors[k].total, x, inferred.proof) for k, x in shifts.items()},
        model=replace(model, notches=notches),
        level=replace(level, errors=errors),
        warnings=(
            *about_units(model, given.points, inferred.stresses[0]),
            *_about_facets(given, model, worst_first[0]),
            *about_modulus(inferred.structure.law),
            *warnings[:1],
            *doubts,
            *given.all_warnings,
        ),
        notes=tuple(_notes(given, inferred)),
        sizes={key: element_size(model.mesh, key, found) for key in worst_first},
        cause=cause,
    )


def _about_facets(given: Imported, model: Model, notch_line: int) -> Iterator[Message]:
    """Yield a warning if the peak is at a kink that linear elements may have made of a curve."""
    mesh = model.mesh
    if given.linear and notch_line != SURFACE:
        whole = with_mirror_images(mesh, material_angles(mesh), model.symmetry_faces)
        if whole[mesh.notch_lines == notch_line].max() < _SHALLOW:
            yield Message(
                "peak-at-facets",
                "The peak is at a shallow kink between flat facets. If they stand for a curved "
                "face, it may be too high by a tenth or more. Use quadratic elements.",
            )


def _near(model: Model, position: Floats) -> Mask:
    """Mark the vertices of the user's cells that come within half a wall thickness of a point."""
    mesh = model.mesh
    gaps = np.linalg.norm(mesh.points[: mesh.vertex_count] - position, axis=1)
    near = np.zeros(mesh.vertex_count, dtype=bool)
    near[mesh.cell_vertices[cells_near(mesh, gaps.argmin()[None], model.thickness / 2)]] = True
    return near


def _notes(given: Imported, inferred: InferredModel) -> Iterator[str]:
    mesh, law, faces = inferred.model.mesh, inferred.model.elasticity, inferred.faces
    assert law
    state = f", in plane {'stress' if law.plane_stress else 'strain'}" * (mesh.dimension == 2)
    source = "from [material]" if given.values[0].shape[1] < 6 else "as fitted to the result"
    yield (
        f"The mesh was refined in submodels, with E = {law.youngs_modulus:.6g} MPa and "
        f"ν = {law.poisson_ratio:.3f}{state}, {source}."
    )
    rollers = faces.idealised["a sliding face"]
    for what, labels in (("planes of symmetry", faces.mirrors), ("sliding supports", rollers)):
        if planes := dict.fromkeys(_plane(mesh, face) for face in labels):
            yield f"Taken as {what}: {listed(planes, '; ')}."
    yield (
        f"{'Faces that do not move are taken as fixed. ' * bool(faces.fixed)}"
        "All other loads and supports act with the forces that they have in the result."
    )
    if inferred.dent > _LEAST_DENT:
        yield f"Held nodes were moved onto their plane, by up to {inferred.dent:.2g} mm."
    yield from inferred.ties.notes
    if not inferred.warnings:
        yield from notes_on_touching(mesh, given.region)
    loads = inferred.model.recovered
    if loads and (largest := np.abs(loads.body_force).max()):
        yield f"A body force of up to {largest:.3g} N/mm³ acts, as from gravity or spin."
    if loads and loads.heat:
        strain = loads.heat.at(mesh.points) / (2 * law.shear + (3 - law.plane_stress) * law.lame)
        yield f"The result has a thermal strain of {strain.min():.3g} to {strain.max():.3g}."
    if abs(softer := inferred.proof.softer) > _OTHER_STIFFNESS:
        how = "less, since they lock" if softer < 0 else "more, as by hourglassing"
        yield (
            f"Your elements deform {abs(softer):.0%} {how}. That changes the force of a prescribed "
            "displacement, a spring or a contact by about as much."
        )


def _plane(mesh: Mesh, face: int) -> str:
    surface = Surface.of(mesh, (face,))
    normal, axis = surface.normals[0, 0], int(np.abs(surface.normals[0, 0]).argmax())
    if abs(normal[axis]) > 1 - 1e-9:
        return f"{'xyz'[axis]} = {round(surface.centroid[axis], 4) + 0.0:g}"
    return f"the face round {place(surface.centroid.round(1))}"
