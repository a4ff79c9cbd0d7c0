"""Welded structures, drawn with gmsh. Each function returns the loads of its case file."""

import numpy as np

ENDS = "[[load.faces]]\nat = {{ x = {x} }}\n{load}\n"


def _polygon(occ, corners):
    points = [occ.addPoint(*corner) for corner in corners]
    lines = [occ.addLine(points[k - 1], points[k]) for k in range(len(points))]
    return occ.addPlaneSurface([occ.addCurveLoop(lines)])


def _prism(occ, corners, along):
    occ.extrude([(2, _polygon(occ, corners))], *along)


def _fuse_all(occ):
    first, *others = occ.getEntities(3)
    occ.fuse([first], others)


def _boss(occ, face, side):
    """A round stiffener of 30 mm on the face z = `face`, with a weld leg of 6 mm."""
    occ.addCone(0, 0, face, 0, 0, 6 * side, 21, 15)
    occ.addCylinder(0, 0, face, 0, 0, 30 * side, 15)


def _pulled(half_length):
    ends = (ENDS.format(x=x * half_length, load="pressure = -100") for x in (1, -1))
    return "\n".join(ends)


def beam(occ):
    """An I-beam of 2 m with a pair of stiffeners and a cover plate, at 100 MPa in bending."""
    half = [(75, -150), (75, -138), (4, -138), (4, 138), (75, 138), (75, 150)]
    section = half + [(-y, z) for y, z in reversed(half)]
    _prism(occ, [(-1000, y, z) for y, z in section], (2000, 0, 0))
    for side in (1, -1):
        outline = [(4, -113), (29, -138), (64, -138), (64, 138), (29, 138), (4, 113)]
        _prism(occ, [(-405, side * y, z) for y, z in outline], (10, 0, 0))
        for x, out in ((-405, -6), (-395, 6)):
            web = [(x, 4), (x + out, 4), (x, 10)]
            _prism(occ, [(x, side * y, -113) for x, y in web], (0, 0, 226))
            for flange in (1, -1):
                bead = [(x, 138), (x + out, 138), (x, 132)]
                _prism(occ, [(x, side * 29, flange * z) for x, z in bead], (0, side * 35, 0))
    occ.addBox(0, -55, -160, 600, 110, 10)
    # The cover plate's weld is what two trapezoids, drawn out across each other, have in common.
    along = [(-7, -150), (0, -157), (600, -157), (607, -150)]
    _prism(occ, [(x, -70, z) for x, z in along], (0, 140, 0))
    across = [(-62, -150), (-55, -157), (55, -157), (62, -150)]
    _prism(occ, [(-20, y, z) for y, z in across], (640, 0, 0))
    *_, one, other = occ.getEntities(3)
    occ.intersect([one], [other])
    _fuse_all(occ)
    ends = (ENDS.format(x=x * 1000, load=f"moment = [0, {-x * 59139456}, 0]") for x in (1, -1))
    return "\n".join(ends)


def tubular_tee(occ):
    """A brace of 114.3 × 6.3 mm at 10 MPa, on a chord of 219.1 × 8.2 mm with clamped ends."""
    turn, chord, brace = np.linspace(0, 2 * np.pi, 48, endpoint=False), 109.55, 57.15

    def round_brace(radius, above_chord):
        x, y = radius * np.cos(turn), radius * np.sin(turn)
        return np.column_stack([x, y, np.sqrt(chord**2 - y**2) + above_chord])

    def wire(points):
        tags = [occ.addPoint(*point) for point in points]
        return occ.addWire([occ.addSpline([*tags, tags[0]])])

    def tube(radius, along_chord):
        axis = (-600, 0, 0, 1200, 0, 0) if along_chord else (0, 0, 0, 0, 0, 500)
        return [(3, occ.addCylinder(*axis, radius))]

    # The weld's face runs from toe to toe and a little further, and cuts the bead off a collar.
    upper, lower = round_brace(brace, 8), round_brace(brace + 8 - 0.85 * np.sin(turn) ** 2, 0)
    wires = [wire(upper + 0.2 * (upper - lower)), wire(lower + 0.2 * (lower - upper))]
    face = occ.addThruSections(wires, makeSolid=False, makeRuled=True)
    collar, _ = occ.cut(tube(brace + 20, False), tube(brace, False) + tube(chord, True))
    pieces = [each for each in occ.fragment(collar, face)[0] if each[0] == 3]
    occ.remove([max(pieces, key=lambda piece: occ.getMass(*piece))], recursive=True)
    occ.cut(tube(brace, False), tube(brace - 6.3, False) + tube(chord, True))
    occ.cut(tube(chord, True), tube(chord - 8.2, True))
    _fuse_all(occ)
    for dimension in (2, 1, 0):  # what is left of the cutting face
        occ.remove(occ.getEntities(dimension))
    supports = (f'[[supports]]\nat = {{ x = {x} }}\ntype = "fixed"\n' for x in (-600, 600))
    return "\n".join(["[[load.faces]]\nat = { z = 500 }\npressure = -10\n", *supports])


def boss(occ, wall=8):
    """The reference `round-stiffener` as a whole body, at 100 MPa."""
    occ.addBox(-100, -40, -wall / 2, 200, 80, wall)
    for side in (1, -1):
        _boss(occ, wall / 2 * side, side)
    _fuse_all(occ)
    return _pulled(100)


def stiffener(occ):
    """The reference `longitudinal-stiffener` as a whole body, at 100 MPa."""
    occ.addBox(-130, -30, -3, 260, 60, 6)
    for side in (1, -1):
        occ.addBox(-47, -3, 3 * side, 94, 6, 30 * side)
        weld = ((-8, 3), (8, 3), (3, 8), (-3, 8))
        _prism(occ, [(-47, y, z * side) for y, z in weld], (94, 0, 0))
        for x in (-47, 47):
            occ.addCone(x, 0, 3 * side, 0, 0, 5 * side, 8, 3)
            occ.addCylinder(x, 0, 3 * side, 0, 0, 30 * side, 3)
    _fuse_all(occ)
    return _pulled(130)


def girth_weld(occ, radius, membrane=100, bending=0):
    """A pipe with a wall of 8 mm and the cap of a girth weld."""
    inner = radius - 8
    cap = (8, radius), (4, radius + 2.5), (-4, radius + 2.5), (-8, radius)
    profile = (-150, inner), (150, inner), (150, radius), *cap, (-150, radius)
    face = _polygon(occ, [(x, y, 0) for x, y in profile])
    occ.revolve([(2, face)], 0, 0, 0, 1, 0, 0, 2 * np.pi)
    occ.remove([(2, face)])
    moment = bending * np.pi / 4 * (radius**4 - inner**4) / radius
    loads = {x: f"pressure = {-membrane}\nmoment = [0, {x * moment}, 0]" for x in (1, -1)}
    return "\n".join(ENDS.format(x=150 * x, load=load) for x, load in loads.items())


def girder(occ, length, with_boss=True):
    """A tee, welded on both sides of its web, at 100 MPa. A boss may be under its flange."""
    half = [(60, -10), (60, 0), (11, 0), (5, 6), (5, 80)]
    section = [(side * y, z) for side in (1, -1) for y, z in half[::side]]
    _prism(occ, [(-length / 2, y, z) for y, z in section], (length, 0, 0))
    if with_boss:
        _boss(occ, -10, -1)
        _fuse_all(occ)
    return _pulled(length / 2)
