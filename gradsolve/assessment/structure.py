"""What a result says of a CAD model as a whole: its mass, and the reactions at its supports."""

from dataclasses import dataclass

from gradsolve.assessment.solution import Solution
from gradsolve.fem.loads import nodal_volumes
from gradsolve.mesh.surface import Surface

_NOTHING = 1e-6  # of the largest reaction: a smaller one is rounding


@dataclass(frozen=True)
class Mass:
    """The mass of a model, kg."""

    parts: float  # with their welds
    added: float  # by `load.masses`
    total: float


@dataclass(frozen=True)
class Reaction:
    """What a support puts on the model, under the load range that is largest at the peak."""

    support: str  # its key in the case
    force: tuple[float, ...]  # N
    moment: tuple[float, ...]  # N·mm, about the position
    position: tuple[float, ...]  # mm: the centroid of its faces


def mass_of(solution: Solution) -> Mass | None:
    """Return the mass of a CAD model whose density is known."""
    case, model = solution.case, solution.model
    if not (model.assembly and (density := case.material._density)):
        return None
    parts = 1e-9 * density * float(nodal_volumes(model.mesh).sum())
    added = sum((each.mass for each in case.load.masses), 0.0)
    return Mass(parts, added, parts + added)


def reactions_of(solution: Solution) -> tuple[Reaction, ...]:
    """Return the reaction of each support of a CAD model."""
    model, known = solution.model, solution.source.reactions
    if known is None:
        return ()
    found = known.transpose(1, 2, 0) @ solution.load_range
    sizes = abs(found) / [1, 1, 1, *[model.mesh.bounding_ball[1]] * 3]
    found[sizes < _NOTHING * sizes.max()] = 0
    centres = (
        Surface.of(model.mesh, x.faces).centroid.round(3) + 0.0 for x in model.supports.values()
    )
    return tuple(
        Reaction(name, tuple(own[:3]), tuple(own[3:]), tuple(centre.tolist()))
        for name, own, centre in zip(model.supports, found.tolist(), centres, strict=True)
    )
