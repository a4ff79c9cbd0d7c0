"""Small welded solids of random shape and load. A seed gives the same one every time.

Most are cut at their planes of symmetry, so that a much finer solution is affordable.
"""

import numpy as np

import gradsolve as gs
from tests import cad_models


def _mirrors(*axes):
    return [{"at": {axis: 0}, "type": "symmetry"} for axis in axes]


def _fillet(rng, thickness):
    penetration = [0.0, round(0.25 * thickness, 1), "full"][rng.integers(3)]
    leg, angle = round(thickness * rng.uniform(0.4, 0.9), 1), int(rng.integers(35, 56))
    return {"bodies": [1, 2], "leg": leg, "flank_angle": angle, "penetration": penetration}


def _on_a_base(path, base, part):
    """Save two boxes: a base under z = 0, and a part on it. Each is a corner and its sides."""
    return cad_models.saved(path, lambda occ: [occ.addBox(*base), occ.addBox(*part)])


def _post(rng, path):
    """A flat bar on a held base, welded all round. It is pulled, and half are bent too."""
    t, bent = int(rng.integers(5, 17)), rng.random() < 0.5
    x, y, z = round(t * rng.uniform(0.7, 2)), t / 2, 4 * t
    base = -bent * (x + 2 * t), 0, -1.5 * t, (1 + bent) * (x + 2 * t), y + 2 * t, 1.5 * t
    file = _on_a_base(path, base, (-bent * x, 0, 0, (1 + bent) * x, y, z))
    pull = 40 * (1 + bent) * x * y
    return gs.Case(
        joint=gs.Cad(file=file, fillets=[_fillet(rng, t)]),
        load={"faces": [{"at": {"z": z}, "force": [bent * pull * rng.uniform(0, 0.3), 0, pull]}]},
        supports=[{"at": {"z": -1.5 * t}}, *_mirrors(*"xy"[int(bent) :])],
    )


def _pulled_plate(rng, path, sides):
    """A part with square corners, welded all round to a plate that is pulled and bent."""
    t = int(rng.integers(5, 17))
    x, y, z = (round(t * rng.uniform(*each), 1) for each in sides)
    length, width = x + 4 * t, y + 2 * t
    file = _on_a_base(path, (0, 0, -t, length, width, t), (0, 0, 0, x, y, z))
    moment = 100 * width * t**2 / 6 * rng.uniform(0, 1)
    end = {"at": {"x": length}, "force": [100 * width * t, 0, 0], "moment": [0, moment, 0]}
    fillet = _fillet(rng, min(t, 0.8 * z))
    longest = 0.95 * z / np.tan(np.radians(fillet["flank_angle"]))  # whose upright leg fits
    fillet["leg"] = min(fillet["leg"], round(longest, 1))
    return gs.Case(
        joint=gs.Cad(file=file, fillets=[fillet]),
        load={"faces": [end]},
        supports=_mirrors("x", "y"),
    )


def _stiffener(rng, path):
    return _pulled_plate(rng, path, ((1.5, 3), (0.4, 0.7), (2, 3)))


def _cover_plate(rng, path):
    return _pulled_plate(rng, path, ((1.5, 3), (1, 2), (0.9, 1.3)))


def _ended_bead(rng, path):
    """A gusset whose drawn bead ends square with it, so that its toes and its root end there."""
    t = int(rng.integers(5, 17))
    x, y, leg = (round(t * rng.uniform(*each), 1) for each in ((1.5, 3), (0.4, 0.7), (0.5, 0.9)))

    def draw(occ):
        occ.addBox(0, 0, -t, x + 3 * t, y + 2 * t, t)
        occ.addBox(0, 0, 0, x, y, 2.5 * t)
        points = [occ.addPoint(0, *each) for each in ((y, 0), (y + leg, 0), (y, leg))]
        lines = [occ.addLine(points[k - 1], points[k]) for k in range(3)]
        occ.extrude([(2, occ.addPlaneSurface([occ.addCurveLoop(lines)]))], x, 0, 0)

    return gs.Case(
        joint=gs.Cad(file=cad_models.saved(path, draw), welds=[3]),
        load={"faces": [{"at": {"x": x + 3 * t}, "pressure": -100}]},
        supports=_mirrors("x", "y"),
    )


def _boss(rng, _):
    """A built-in round stiffener, whose weld has no corner."""
    t = int(rng.integers(5, 17))
    leg, diameter = round(t * rng.uniform(0.5, 0.9), 1), round(t * rng.uniform(2, 4))
    joint = gs.RoundStiffener(
        thickness=t,
        weld_leg=leg,
        width=diameter + 5 * t,
        attachment_height=3 * t,
        attachment_diameter=diameter,
    )
    return gs.Case(joint=joint, load={"membrane": 100}, analysis={"sites": 1})


def _loaded_plate(rng, _):
    """A built-in plate with round edges, whose weld carries the load and has no corner."""
    t = int(rng.integers(6, 17))
    width = round(t * rng.uniform(2, 3.5))
    joint = gs.PlateAttachment(
        thickness=t,
        weld_leg=round(t * rng.uniform(0.6, 1.1), 1),
        width=width,
        base_thickness=round(t * rng.uniform(1.5, 2.5)),
        base_length=width + 6 * t,
        base_width=5 * t,
    )
    return gs.Case(joint=joint, load={"membrane": 40}, analysis={"sites": 1})


FAMILIES = {
    "Bar on a base": _post,
    "Square-ended stiffener": _stiffener,
    "Cover plate": _cover_plate,
    "Bead that ends": _ended_bead,
    "Round boss": _boss,
    "Loaded plate": _loaded_plate,
}


def random_solid(seed, folder):
    """The family and the case of a seed. Its STEP file is written in the folder."""
    family = list(FAMILIES)[seed % len(FAMILIES)]
    return family, FAMILIES[family](np.random.default_rng(seed), folder / f"solid-{seed}.step")
