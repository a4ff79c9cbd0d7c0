"""Small CAD models, built with gmsh when a test needs them."""

import re
from contextlib import contextmanager

import gmsh

import gradsolve as gs
from gradsolve.geometry.faces import describe_faces


@contextmanager
def written_to(path):
    """gmsh's OpenCASCADE. What is built in the block is saved as STEP or BREP."""
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        yield gmsh.model.occ
        gmsh.model.occ.synchronize()
        if path:
            gmsh.write(str(path))
    finally:
        gmsh.finalize()


def saved(path, draw, *arguments, names=()):
    """A file with what `draw` builds. In a STEP file, its parts can be given names."""
    with written_to(path) as occ:
        draw(occ, *arguments)
    text = path.read_text()
    for number, name in enumerate(names, start=1):
        old = rf"'Open CASCADE STEP translator [\d.]+ \d+\.{number}'"
        text = name.replace("'", "''").join("''").join(re.split(old, text))
    path.write_text(text, encoding="utf-8")
    return path


def faces_of(file, **keys):
    """The faces and the parts of a model, as `gradsolve faces` finds them for a case."""
    return describe_faces(gs.Cad(file=file, **keys).shape(gs.Load(), 0.2), 2_000_000)


def pulled(file, half_length, analysis=None, **keys):
    """The case of a model whose ends, at x = ±half_length, carry 100 MPa."""
    ends = [{"at": {"x": side * half_length}, "pressure": -100} for side in (1, -1)]
    return gs.Case(
        joint=gs.Cad(file=file, **keys),
        load=gs.Load(faces=ends),
        analysis=analysis or gs.Analysis(),
    )


def polygon(occ, corners):
    """In the x-y plane."""
    points = [occ.addPoint(x, y, 0) for x, y in corners]
    lines = [occ.addLine(a, b) for a, b in zip(points, points[1:] + points[:1], strict=True)]
    return 2, occ.addPlaneSurface([occ.addCurveLoop(lines)])


def prism(occ, corners, depth):
    occ.extrude([polygon(occ, corners)], 0, 0, depth)


def extruded_cruciform(occ, depth=6.0):
    """A quarter of `unequal-plates-1`. Body 1 is the cross plate, 2 the plate and 3 the weld."""
    prism(occ, [(0, 0), (7, 0), (7, 50), (0, 50)], depth)
    prism(occ, [(7, 0), (60, 0), (60, 7), (7, 7)], depth)
    prism(occ, [(7, 7), (13, 7), (7, 13)], depth)


def bosses(occ, places, half_length=100, half_width=40):
    """An 8 mm plate. Each place is the x, the radius and the weld leg of a boss on its +z face."""
    parts = [occ.addBox(-half_length, -half_width, -4, 2 * half_length, 2 * half_width, 8)]
    for x, radius, leg in places:
        parts.append(occ.addCone(x, 0, 4, 0, 0, leg, radius + leg, radius))
        parts.append(occ.addCylinder(x, 0, 4, 0, 0, 30, radius))
    return occ.fuse([(3, parts[0])], [(3, part) for part in parts[1:]])[0]


def eighth_of_round_stiffener(occ):
    """Of the reference `round-stiffener`. It is cut at x, y and z = 0, and ends at x = 100."""
    return occ.intersect(bosses(occ, [(0, 15, 6)]), [(3, occ.addBox(0, 0, 0, 200, 200, 200))])[0]


def bracket(occ):
    """The model of geometries/cad.toml: a plate, a block that stands on it, and its two welds."""
    occ.addBox(-60, -15, -5, 120, 30, 10)
    occ.addBox(-5, -15, 5, 10, 30, 30)
    for side in (1, -1):
        points = [occ.addPoint(side * x, -15, z) for x, z in ((5, 5), (12, 5), (5, 12))]
        lines = [occ.addLine(points[k - 1], points[k]) for k in range(3)]
        occ.extrude([(2, occ.addPlaneSurface([occ.addCurveLoop(lines)]))], 0, 30, 0)


def gusset(occ, lift=0.0):
    """A plate, a gusset along it and its two beads, which stand `lift` mm clear of the plate."""
    occ.addBox(-150, -40, -10, 300, 80, 10)
    occ.addBox(-50, -5, 0, 100, 10, 50)
    for side in (1, -1):
        corners = ((5, lift), (11, lift), (5, 6))
        points = [occ.addPoint(-50, side * y, z) for y, z in corners]
        lines = [occ.addLine(points[k - 1], points[k]) for k in range(3)]
        occ.extrude([(2, occ.addPlaneSurface([occ.addCurveLoop(lines)]))], 100, 0, 0)


def post(occ):
    """The model of geometries/examples/post.step: a flat bar on a base, with no weld."""
    occ.addBox(-45, -30, -15, 90, 60, 15)
    occ.addBox(-20, -5, 0, 40, 10, 50)


def quarter_of_post(folder, analysis=None):
    """A quarter of geometries/examples/post.toml, as a case."""

    def quarter(occ):
        return occ.addBox(0, 0, -15, 45, 30, 15), occ.addBox(0, 0, 0, 20, 5, 50)

    return gs.Case(
        joint=gs.Cad(
            file=saved(folder / "a.step", quarter), fillets=[{"bodies": [1, 2], "leg": 5}]
        ),
        load=gs.Load(faces={"at": {"z": 50}, "force": [0, 0, 4000]}),
        supports=[{"at": {"z": -15}}, *({"at": {axis: 0}, "type": "symmetry"} for axis in "xy")],
        analysis=analysis or gs.Analysis(),
    )


def tube(occ, radius, wall, *axis):
    """`axis` is a point and a vector, as for a cylinder."""
    outer, inner = ([(3, occ.addCylinder(*axis, r))] for r in (radius, radius - wall))
    return occ.cut(outer, inner)[0]
