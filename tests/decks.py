"""CalculiX decks of one welded joint, in each way that users mesh, load and connect it.

The joint is a quarter of a fused cruciform. As a solid it is a slab whose two faces in z are held,
so it is in plane strain, and a plane model of it gives the right answer.
"""

import subprocess
from dataclasses import dataclass, replace
from functools import cached_property

import gmsh
import numpy as np

import gradsolve as gs
from tests import cad_models
from tests.calculix import ELEMENTS, SIDES, meshed

SOLIDS = ("C3D4", "C3D10", "C3D8", "C3D8I", "C3D8R", "C3D20", "C3D20R")
LOADS = ("force", "pressure", "displacement", "gravity", "spin", "heat")
CONNECTIONS = ("merged", "tied", "tied, unmatched")
_MODULUS, _DENSITY, _EXPANSION, _STRESS = 206_000, 7.85e-9, 1.2e-5, 100
_CLOSE = 1e-6  # mm


@dataclass(frozen=True)
class Deck:
    """The plate lies along x. A tie holds the bead, or else the attachment `with_bead`."""

    element: str = "CPE6"
    load: str = "pressure"
    connection: str = "merged"
    binary: bool = False
    thickness: float = 13
    attachment: float = 10
    leg: float = 8
    size: float = 3  # of the elements, mm
    with_bead: bool = False
    gradient: float = 0.0  # of the temperature through the plate, as a share of its mean
    graded: bool = False  # whether the elements have their size only at the toes

    @classmethod
    def random(cls, seed):
        """Any 126 seeds in a row go through each element, load and connection once."""
        rng, thickness = np.random.default_rng(seed), 6 + seed * 7 % 15
        return cls(
            SOLIDS[seed % 7],
            LOADS[seed % 6],
            CONNECTIONS[(seed + seed // 6 + seed // 42) % 3],
            binary=bool(rng.integers(2)),
            thickness=thickness,
            attachment=round(thickness * rng.uniform(0.6, 1.2)),
            leg=round(thickness * rng.uniform(0.5, 0.8), 1),
            size=round(thickness * rng.uniform(0.12, 0.26), 2),
            with_bead=bool(rng.integers(2)),
            gradient=round(rng.uniform(-1, 1), 2) * int(rng.integers(2)),
        )

    @property
    def outline(self):
        x, y, leg = self.attachment / 2, self.thickness / 2, self.leg
        end, top = x + leg + 6 * y, y + leg + 4 * x
        return [(0, 0), (end, 0), (end, y), (x + leg, y), (x, y + leg), (x, top), (0, top)]

    @property
    def parts(self):
        """The corners of the part that is the tie's master, and of the other."""
        origin, corner, end, toe, upper_toe, *top = self.outline
        root, middle = (upper_toe[0], toe[1]), (0, toe[1])
        if self.connection == "merged":
            return [self.outline]
        if self.with_bead:
            return [[origin, corner, end, middle], [middle, toe, upper_toe, *top]]
        return [[origin, corner, end, root, *top], [root, toe, upper_toe]]

    def right_peak(self, folder):
        """The peak of the joint as drawn. If its load cannot be drawn, of a very fine solve."""
        if self.load in ("force", "pressure"):
            mirrors = [{"at": {axis: 0}, "type": "symmetry"} for axis in "xy"]
            load = gs.Load(edges=[{"number": 2, "pressure": -_STRESS}])
            joint, fine = gs.Outline(points=self.outline), gs.Analysis(tolerance=5e-4)
            result = gs.assess(joint, load, supports=mirrors, analysis=fine)
        else:
            plane = {"element": "CPE6", "connection": "merged", "size": 0.02, "graded": True}
            file = replace(self, binary=True, **plane).solved(folder)
            result = gs.assess(gs.FeResult(file=file, refine=False))
        return result.peak.effective_stress_range

    def solved(self, folder, edit=str):
        """Run CalculiX, and return its result's path. `edit` changes the text of the deck."""
        (folder / "job.inp").write_text(edit("\n".join(self._lines()) + "\n"))
        subprocess.run(["ccx", "job"], cwd=folder, check=True, capture_output=True)
        return folder / "job.frd"

    @property
    def _is_solid(self):
        return self.element in SOLIDS

    @cached_property
    def mesh(self):
        """The points; and the gmsh type, the nodes and the part of each element."""
        if self.connection == "tied":  # one mesh, whose second part then gets nodes of its own
            points, cells = self._meshed(self.parts, self.size)
            centres = [points[row].mean(axis=0) for _, row in cells]
            x, y = self.parts[1][0]
            parts = [int(each[0] > x and each[1] > y) for each in centres]
            rows = [row + part * len(points) for (_, row), part in zip(cells, parts, strict=True)]
            used, kinds = np.unique(np.concatenate(rows)), [kind for kind, _ in cells]
            rows = [np.searchsorted(used, row) for row in rows]
            return np.vstack([points, points])[used], list(zip(kinds, rows, parts, strict=True))
        points, elements = np.empty((0, 3)), []
        for part, corners in enumerate(self.parts):
            own, cells = self._meshed([corners], self.size * 0.7**part)
            elements += [(kind, row + len(points), part) for kind, row in cells]
            points = np.vstack([points, own])
        return points, elements

    def _meshed(self, polygons, size):
        order = 2 if self.element.rstrip("R") in ("CPE6", "CPE8", "C3D10", "C3D20") else 1
        square = self.element.rstrip("IR") in ("CPE4", "CPE8", "C3D8", "C3D20")
        with cad_models.written_to(None) as occ:
            faces = [cad_models.polygon(occ, corners) for corners in polygons]
            faces = occ.fragment(faces, [])[0] if len(faces) > 1 else faces
            if self._is_solid:
                depth = 2.5 * self.size
                layers = [round(depth / size)] if square else []
                occ.extrude(faces, 0, 0, depth, layers, recombine=square)
            gmsh.option.setNumber("Mesh.RecombineAll", square)
            toes = (f"sqrt((x - {x})^2 + (y - {y})^2)" for x, y in self.outline[3:5])
            distance = f"max(min({', '.join(toes)}) - 0.3, 0) / 2" if self.graded else "0"
            largest = self.thickness / 8 if self.graded else size
            points, cells = meshed(2 + self._is_solid, order, size, distance, largest)
        return points, [(kind, row) for kind, rows in cells.items() for row in rows]

    def sides(self, part, holds):
        """The numbers of a part's elements, and of their sides whose corners all meet a test."""
        points, elements = self.mesh
        for number, (kind, row, own) in enumerate(elements, start=1):
            for side, corners in enumerate(SIDES[kind].split(), start=1):
                if own == part and holds(*points[row[list(map(int, corners))], :2].T).all():
                    yield number, side

    def _lines(self):
        points, elements = self.mesh
        yield "*NODE, NSET=ALL"
        yield from (f"{n}, {x:.12g}, {y:.12g}, {z:.12g}" for n, (x, y, z) in enumerate(points, 1))
        for number, (kind, row, _) in enumerate(elements, start=1):
            name = self.element if self.element.startswith(ELEMENTS[kind][0]) else ELEMENTS[kind][0]
            words = [str(each) for each in (number, *row + 1)]
            yield f"*ELEMENT, TYPE={name}, ELSET=ALL"
            yield ",\n".join(", ".join(words[k : k + 16]) for k in range(0, len(words), 16))
        yield f"*MATERIAL, NAME=STEEL\n*ELASTIC\n{_MODULUS}, 0.3\n*DENSITY\n{_DENSITY}"
        yield f"*EXPANSION\n{_EXPANSION}\n*SOLID SECTION, ELSET=ALL, MATERIAL=STEEL"
        yield from [] if self._is_solid else ["1"]
        yield from self._tie() if self.connection != "merged" else ()
        yield "*INITIAL CONDITIONS, TYPE=TEMPERATURE\nALL, 0\n*BOUNDARY"
        held = np.abs(points) < _CLOSE
        held[:, 2] = self._is_solid & (held[:, 2] | (points[:, 2] > points[:, 2].max() - _CLOSE))
        yield from (f"{n + 1}, {axis + 1}" for n, axis in np.argwhere(held))
        yield "*STEP\n*STATIC"
        yield from self._load()
        nodes, cells = ("OUTPUT", "ELEMENT OUTPUT") if self.binary else ("FILE", "EL FILE")
        plane = "" if self._is_solid else ", OUTPUT=2D"
        yield f"*NODE {nodes}{plane}\nU\n*{cells}{plane}\nS, NOE\n*END STEP"

    def _tie(self):
        (left, low), (toe, _), (_, high) = self.parts[1][:3]
        reach = self.size * (self.connection != "tied") + _CLOSE

        def under(x, y):
            return (np.abs(y - low) < _CLOSE) & (x > left - _CLOSE) & (x < toe + 2 * reach)

        def beside(x, y):
            on_wall = (np.abs(x - left) < _CLOSE) & (y > low - _CLOSE) & (y < high + 2 * reach)
            return on_wall & (not self.with_bead)

        for part, name in enumerate(("MASTER", "SLAVE")):
            yield f"*SURFACE, NAME={name}"
            for holds in (under, beside):
                yield from (f"{number}, S{side}" for number, side in self.sides(part, holds))
        yield "*TIE, NAME=WELD, POSITION TOLERANCE=0.01\nSLAVE, MASTER"

    def _load(self):
        """The lines of a load that gives the plate a stress of the order of 100 MPa."""
        points, end, half = self.mesh[0], self.outline[1][0], self.thickness / 2
        far = np.flatnonzero(points[:, 0] > end - _CLOSE) + 1
        overhang = end - self.outline[3][0]
        if self.load == "force":  # in equal shares, as users give it
            force = _STRESS * half * (points[:, 2].max() or 1) / len(far)
            yield from ("*CLOAD", *(f"{n}, 1, {force:.9g}" for n in far))
        elif self.load == "pressure":
            sides = self.sides(0, lambda x, _: x > end - _CLOSE)
            yield from ("*DLOAD", *(f"{number}, P{side}, {-_STRESS}" for number, side in sides))
        elif self.load == "displacement":
            yield from ("*BOUNDARY", *(f"{n}, 1, 1, {_STRESS / _MODULUS * end:.9g}" for n in far))
        elif self.load == "gravity":
            yield f"*DLOAD\nALL, GRAV, {_STRESS / _DENSITY / overhang:.9g}, 1, 0, 0"
        elif self.load == "spin":
            yield f"*DLOAD\nALL, CENTRIF, {_STRESS / _DENSITY / overhang / end:.9g}, 0,0,0, 0,0,1"
        else:  # cooled between two walls
            mean = -0.7 * _STRESS / _MODULUS / _EXPANSION
            temperatures = mean * (1 + self.gradient * 0.2 * points[:, 1] / half)
            yield from ("*BOUNDARY", *(f"{n}, 1" for n in far), "*TEMPERATURE")
            yield from (f"{n}, {each:.9g}" for n, each in enumerate(temperatures, start=1))
