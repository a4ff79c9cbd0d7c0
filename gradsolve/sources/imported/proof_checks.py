"""Say whether a refined result still stands for the user's own model."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gradsolve.effective.smoother import Smoother
from gradsolve.errors import place
from gradsolve.fem.invariants import largest_principal_stresses
from gradsolve.fem.solvers import Solver
from gradsolve.messages import Message
from gradsolve.refinement.level import Level
from gradsolve.sources.imported.inferred_model import InferredModel
from gradsolve.sources.imported.proof import Proof

# Shares of the deformation. The rebuilt loads may miss the first on the user's own elements. The
# second is for the whole rebuilt model, if the user's elements are quadratic and so much like ours.
_MOST_MISFIT, _MOST_DIFFERENCE = 0.02, 0.1
_OVERSHOOT = 0.05  # by which a coarse mesh may overrate the stress on a smooth surface
_SPREAD = 2  # cells from a support or a loaded face
# The peak may change by these shares if a displacement was prescribed, and not a force. A fall
# is on the safe side, so the error estimate can carry more of it.
_MOST_FALL, _MOST_RISE = 0.1, 0.02
_SHIFT_MARGIN = 1.5  # the shift is solved on the first mesh, which is too stiff at the welds


def about_displacements(proof: Proof, linear: bool) -> Iterator[Message]:
    """Yield a warning if the rebuilt model does not give the user's displacements back."""
    if proof.misfit > _MOST_MISFIT or (proof.difference > _MOST_DIFFERENCE and not linear):
        missed = proof.misfit if proof.misfit > _MOST_MISFIT else proof.difference
        yield Message(
            "displacements-not-reproduced",
            f"The model that was rebuilt from the result misses its displacements by {missed:.0%}, "
            "so a load, a support or a connection was not understood. Ask for binary output and "
            "share the nodes between welded parts; or mesh it finely and give --no-refine.",
        )


def about_file_stress(first: Level, last: Level, inferred: InferredModel) -> Iterator[Message]:
    """Yield a warning if the file's own stress is above the refined peak, clear of the supports.

    A coarse mesh spreads a support's peak over some cells. A tie between unmatched meshes holds
    single nodes, and so has peaks of its own.
    """
    mesh, ties = first.stresses.mesh, inferred.ties
    beside = mesh.nodes_on(sum(inferred.faces.idealised.values(), ()))
    for _ in range(_SPREAD):
        beside = mesh.nodes_of(np.flatnonzero(beside[mesh.cells].any(axis=1)))
    values = np.maximum(first.maxima.elsewhere * ~beside, first.maxima.along_notches)
    if ties.remeshed:
        values[mesh.cells[ties.seams[mesh.cell_vertices].any(axis=1)]] = 0
    node, peak = int(values.argmax()), last.maxima.peak
    if values[node] > peak * (1 + _OVERSHOOT + last.error):
        yield Message(
            "peak-below-file",
            f"The file's own stress gives {values[node] / peak:.3g} times the refined peak, at "
            f"{place(mesh.points[node].round(1))} mm, and no support explains "
            "that. Use quadratic elements there; or mesh it finely and give --no-refine.",
        )


def about_unchecked_forces(inferred: InferredModel, linear: bool) -> Iterator[Message]:
    """Yield a warning if linear elements are moved, in a model too large for `load_shifts`."""
    if linear and not inferred.structure.fits and (inferred.prescribed * inferred.moved).any():
        yield Message(
            "forces-spoilt",
            "A displacement seems to be prescribed, and linear elements may have the wrong force "
            "for it. The model is too large to check that: raise analysis.max_unknowns, use "
            "quadratic elements, or load the model by forces.",
        )


def load_shifts(inferred: InferredModel, level: Level) -> dict[int, float]:
    """Return the share by which each site would change, if what may be prescribed is so.

    The refined solution is brought back to the user's displacements there, on the first mesh.
    """
    structure, held, sites = inferred.structure, inferred.prescribed, level.maxima.by_site
    if not (held.any() and structure.fits):
        return dict.fromkeys(sites, 0.0)
    mesh, count, loading = structure.mesh, structure.mesh.vertex_count, level.problem.loading
    # Refinement keeps the numbers of the first mesh's vertices.
    refined = np.array([each.values[:count, : mesh.dimension] for each in level.stresses.channels])
    back = inferred.moved - inferred.proof.moved
    further = inferred.proof.moved[:, :count] - refined
    back += np.concatenate([further, further[:, mesh.edges].mean(axis=2)], axis=1)
    changes = structure.displacements(np.zeros(back.shape), held, back)
    solver, before, after = Solver(mesh, structure.analysis.assembly), inferred.solution, []
    for stress, change in zip(before, changes, strict=True):
        values = stress.values.copy()
        values[:, : mesh.dimension] += change
        after.append(replace(stress, values=values))
    smoother = Smoother.of(solver, loading.case.material.length, largest_principal_stresses, before)
    ranges = loading.service.load_ranges
    old, new = (x.stresses(ranges).effective for x in (smoother, replace(smoother, channels=after)))
    nodes = {k: np.linalg.norm(mesh.points - x.position, axis=1).argmin() for k, x in sites.items()}
    return {key: float(new[x] / old[x] - 1) if old[x] > 0 else 0.0 for key, x in nodes.items()}


def load_error(of_mesh: float, shift: float, proof: Proof) -> float:
    """Return what the inferred loads add to the error that a site has from its mesh.

    The shift often has the sign of that error, so it adds plainly. The misfit adds as a square.
    """
    return math.hypot(of_mesh, proof.misfit) - of_mesh + _SHIFT_MARGIN * abs(shift)


def about_forces(shifts: dict[int, float], level: Level) -> Iterator[Message]:
    """Yield a warning if the peak depends on whether a force or a displacement was prescribed."""
    found = level.maxima
    change = max(found.value(key) * (1 + shift) for key, shift in shifts.items()) / (
        found.peak or 1
    )
    if found.peak and not -_MOST_FALL <= change - 1 <= _MOST_RISE:
        fault = "too soft, as by hourglassing" if change > 1 else "too stiff, as by locking"
        yield Message(
            "forces-spoilt",
            f"Your elements are {fault}, and a displacement seems to be prescribed. Then their "
            f"forces are spoilt, and the peak is about {abs(change - 1):.0%} "
            f"{'higher' if change > 1 else 'lower'} than is given here. Use quadratic elements and "
            "a finer mesh, or load the model by forces.",
        )
