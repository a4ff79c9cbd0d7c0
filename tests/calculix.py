"""Solve a model with CalculiX, as a user would."""

import re
import subprocess

import gmsh
import numpy as np

from tests import cad_models

# For each of gmsh's types: CalculiX's name, and where gmsh has each of its nodes.
ELEMENTS = {
    2: ("CPE3", [0, 1, 2]),
    3: ("CPE4", [0, 1, 2, 3]),
    9: ("CPE6", [*range(6)]),
    16: ("CPE8", [*range(8)]),
    4: ("C3D4", [*range(4)]),
    5: ("C3D8", [*range(8)]),
    6: ("C3D6", [*range(6)]),
    11: ("C3D10", [*range(8), 9, 8]),
    17: ("C3D20", [*range(9), 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15]),
    18: ("C3D15", [*range(7), 9, 7, 12, 14, 13, 8, 10, 11]),
}
# The corners of each side of an element, in the order of CalculiX.
SIDES = {
    **dict.fromkeys((2, 9), "01 12 20"),
    **dict.fromkeys((3, 16), "01 12 23 30"),
    **dict.fromkeys((4, 11), "012 013 123 023"),
    **dict.fromkeys((5, 17), "0123 4567 0154 1265 2376 3047"),
    **dict.fromkeys((6, 18), "012 345 0143 1254 2035"),
}
CRUCIFORM = [(0, 0), (50, 0), (50, 6.5), (13, 6.5), (5, 14.5), (5, 40), (0, 40)]


def cruciform(size, order=2, quads=False, zone=1):
    """A quarter of `cruciform-full-penetration`, with that element size round its toe."""
    with cad_models.written_to(None) as occ:
        cad_models.polygon(occ, CRUCIFORM)
        gmsh.option.setNumber("Mesh.RecombineAll", quads)
        return meshed(2, order, size, f"max(sqrt((x - 13)^2 + (y - 6.5)^2) - {zone}, 0)", 3)


def slab(size, order=2, cells="tetrahedra", depth=6):
    """That quarter as a solid. With both its faces in z held, it is in plane strain."""
    with cad_models.written_to(None) as occ:
        cad_models.polygon(occ, CRUCIFORM)
        occ.synchronize()
        layers = [] if cells == "tetrahedra" else [max(2, round(depth / size))]
        occ.extrude(occ.getEntities(2), 0, 0, depth, layers, recombine=bool(layers))
        gmsh.option.setNumber("Mesh.RecombineAll", cells == "hexahedra")
        return meshed(3, order, size, "0", size)


def load_carrying(size, order=2):
    """The same for `unequal-plates-1`, round its root. The slit opens by 0.1 µm."""
    with cad_models.written_to(None) as occ:
        slit = [(7, 0), (7, 7), (7.0001, 0)]
        cad_models.polygon(
            occ, [(0, 0), *slit, (55, 0), (55, 7), (13, 7), (7, 13), (7, 50), (0, 50)]
        )
        return meshed(2, order, size, "max(sqrt((x - 7)^2 + (y - 7)^2) - 1, 0)", 3)


def meshed(dimension, order, size, distance, largest):
    """The points and the cells, by gmsh's type. Cells grow with the distance from a notch."""
    gmsh.model.occ.synchronize()
    fields = gmsh.model.mesh.field
    fields.setString(fields.add("MathEval"), "F", f"{size} + 0.4 * {distance}")
    fields.setAsBackgroundMesh(1)
    options = {"MeshSizeMax": largest, "MeshSizeExtendFromBoundary": 0, "SecondOrderIncomplete": 1}
    for name, value in {**options, "ElementOrder": order}.items():
        gmsh.option.setNumber(f"Mesh.{name}", value)
    gmsh.model.mesh.generate(dimension)
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    types, _, nodes = gmsh.model.mesh.getElements(dimension)
    cells = {
        kind: each.reshape(-1, len(ELEMENTS[kind][1]))[:, ELEMENTS[kind][1]].astype(int) - 1
        for kind, each in zip(types, nodes, strict=True)
    }
    return coordinates.reshape(-1, 3)[tags.argsort()], cells


def edited(*edits):
    """Each edit is a pattern in a deck, and what takes its place."""

    def edit(text):
        for pattern, new in edits:
            text, count = re.subn(pattern, new, text)
            assert count
        return text

    return edit


def solved(
    folder,
    points,
    cells,
    stresses=(100,),
    request="FILE, OUTPUT=2D",
    ccx="ccx",
    edit=str,
    held_above=np.inf,
):
    """Mirror planes at x, y (and z) = 0, and one step for each stress on the far end in x.

    `edit` changes the text of the input deck. Nodes from z = `held_above` on cannot move in z.
    """
    solid, end = points[:, 2].any(), points[:, 0].max()
    lines = [
        "*NODE, NSET=ALL",
        *(f"{n}, {x:.9g}, {y:.9g}, {z:.9g}" for n, (x, y, z) in enumerate(points, 1)),
    ]
    number, pulled = 0, []
    for kind, rows in cells.items():
        lines.append(f"*ELEMENT, TYPE={ELEMENTS[kind][0]}, ELSET=ALL")
        for row in rows:
            number += 1
            words = [str(each) for each in (number, *row + 1)]
            lines += [", ".join(words[:16]) + "," * (len(words) > 16), ", ".join(words[16:])]
            for side, corners in enumerate(SIDES[kind].split(), start=1):
                if all(points[row[int(corner)], 0] > end - 1e-6 for corner in corners):
                    pulled.append(f"{number}, P{side}")
    lines += ["*MATERIAL, NAME=STEEL", "*ELASTIC", "206000, 0.3"]
    lines += ["*SOLID SECTION, ELSET=ALL, MATERIAL=STEEL", *([] if solid else ["1"]), "*BOUNDARY"]
    lines += [
        f"{n + 1}, {axis + 1}" for n, axis in np.argwhere(np.abs(points[:, : 2 + solid]) < 1e-6)
    ]
    lines += [f"{n + 1}, 3" for n in np.flatnonzero(points[:, 2] > held_above - 1e-6)]
    of_cells = "*ELEMENT" if request.startswith("OUTPUT") else "*EL"
    for stress in stresses:
        lines += ["*STEP", "*STATIC", "*DLOAD, OP=NEW", *(f"{face}, {-stress}" for face in pulled)]
        lines += [f"*NODE {request}", "U", f"{of_cells} {request}", "S, NOE", "*END STEP"]
    (folder / "job.inp").write_text(edit("\n".join(filter(None, lines)) + "\n"))
    subprocess.run([ccx, "job"], cwd=folder, check=True, capture_output=True)
    return folder / "job.frd"
