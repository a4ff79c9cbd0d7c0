"""Structures of plates and tubes: as CalculiX shells with no welds, and as their solid twins."""

import math
import random
import subprocess
from dataclasses import dataclass, field, replace

import gmsh
import numpy as np

import gradsolve as gs
from gradsolve.method import source_of
from tests.cad_models import saved, written_to
from tests.frame_models import Bar, X, Z, fitted, member, way

# CalculiX's name for each of gmsh's types, if it is not the one that was asked for.
TRIANGLES = {2: "S3", 9: "S6"}
REQUESTS = "*NODE FILE\nU\n*EL FILE\nS"
MID_SURFACES = "*NODE FILE, OUTPUT=2D\nU\n*EL FILE, OUTPUT=2D\nS"


@dataclass(frozen=True)
class Member:
    """A bar in the x-z plane. It may be cut to stand `on` a member that lies along x."""

    name: str
    bar: Bar
    start: tuple[float, float, float]
    length: float
    degrees: float = 0.0
    on: "Member | None" = None
    sharp: bool = False  # whether a tube's mid-surface has square corners
    reach: float = 0.0  # by which a web's mid-surface is deeper than the web, to meet its flanges

    @property
    def thickness(self):
        return self.bar.wall or min(self.bar.width, self.bar.depth)

    @property
    def end(self):
        return self.start + self.length * way(self.degrees)

    @property
    def inner(self):
        """The bar whose outside is this one's mid-surface."""
        bar, t = self.bar, self.thickness
        if bar.kind == "flat":
            return replace(bar, depth=bar.depth - t)
        return Bar(bar.kind, bar.width - t, bar.depth - t, 0.75 * t * (not self.sharp))

    def solid(self, occ):
        whole = member(occ, self.bar, self.start, self.length, self.degrees)
        return self._fitted(occ, whole, self.on and self.on.bar)

    def mid_surface(self, occ):
        bar = self.bar
        if bar.kind == "flat":
            half = np.array([0, bar.width / 2, 0])
            if bar.width < bar.depth:
                half = np.array([(bar.depth + self.reach) / 2, 0, 0])
            curves = [(1, occ.addLine(occ.addPoint(*-half), occ.addPoint(*half)))]
        else:
            (face,) = self.inner.solid(occ, filled=True)
            curves = [(1, tag) for tag in occ.getCurveLoops(face[1])[1][0]]
            occ.remove([face])
        faces = [x for x in occ.extrude(curves, 0, 0, self.length) if x[0] == 2]
        occ.rotate(faces, 0, 0, 0, 0, 1, 0, math.radians(90 - self.degrees))
        occ.translate(faces, *self.start)
        return self._fitted(occ, faces, self.on and self.on.inner)

    def _fitted(self, occ, shape, base):
        if not base:
            return shape
        return fitted(occ, shape, base, self.on.start[2], np.sign(way(self.degrees)[2]))


@dataclass(frozen=True)
class Structure:
    """Members, the x of the planes that are fixed, and the force on the far end of some members."""

    members: tuple[Member, ...]
    fixed: tuple[float, ...]
    forces: dict[str, tuple[float, float, float]]
    leg: float = 5.0
    element: str = "S8R"
    size: float = 2.0  # of the elements, in the least thickness
    round_tube: int = 16  # the least number of elements round a circle
    pressures: dict[str, float] = field(default_factory=dict)

    def named(self, name):
        return next(each for each in self.members if each.name == name)

    def twin(self, folder, **keys):
        """The case of the same structure as solid parts, which gradsolve welds."""

        def draw(occ):
            for each in self.members:
                each.solid(occ)

        file = saved(folder / "twin.step", draw, names=[x.name for x in self.members])
        faces = []
        for name, force in self.forces.items():
            own = self.named(name)
            near = own.end + own.bar.on_wall[1] * way(own.degrees + 90)
            face = {"near": near.tolist()} if own.degrees else {"at": {"x": own.end[0]}}
            faces.append(face | {"force": list(force)})
        return gs.Case(
            joint=gs.Cad(file=file, **{"weld_leg": self.leg} | keys),
            load={"faces": faces},
            supports=[{"at": {"x": x}} for x in self.fixed],
        )

    def meshed(self):
        """The points; and the cells of each member, by CalculiX's name for their kind."""
        size = self.size * min(each.thickness for each in self.members)
        rounds = [x.inner.width for x in self.members if x.bar.kind == "round"]
        size = min(size, math.pi * min(rounds, default=np.inf) / self.round_tube)
        options = {
            "MeshSizeMax": size,
            "MinimumCirclePoints": self.round_tube // 2,
            "RecombineAll": self.element not in TRIANGLES.values(),
            "Algorithm": 6,
            "ElementOrder": 1 + (self.element[1] in "68"),
            "SecondOrderIncomplete": 1,
        }
        with written_to(None) as occ:
            faces = [(x.name, face) for x in self.members for face in x.mid_surface(occ)]
            _, pieces = occ.fragment([face for _, face in faces], [])
            occ.synchronize()
            for name, value in options.items():
                gmsh.option.setNumber(f"Mesh.{name}", value)
            pieces = {x: own or [x[1]] for x, own in zip(faces, pieces or [None], strict=True)}
            for (name, _), own in pieces.items():
                for face in own if self.named(name).bar.kind == "tube" else ():
                    _in_rows(face, size, self.round_tube // 8)
            gmsh.model.mesh.generate(2)
            tags, coordinates, _ = gmsh.model.mesh.getNodes()
            cells = {}
            for (name, _), own in pieces.items():
                for _, tag in own:
                    for kind, rows, nodes in zip(*gmsh.model.mesh.getElements(2, tag), strict=True):
                        key = name, TRIANGLES.get(kind, self.element)
                        cells.setdefault(key, []).extend(nodes.reshape(len(rows), -1).tolist())
        used = np.unique(np.concatenate([np.ravel(rows) for rows in cells.values()]))
        points = coordinates.reshape(-1, 3)[tags.argsort()][np.searchsorted(np.sort(tags), used)]
        return points, {key: np.searchsorted(used, rows) for key, rows in cells.items()}

    def deck(self, requests=REQUESTS, steps=None):
        """The text of a CalculiX input. Each of the `steps` is a table like `forces`."""
        points, cells = self.meshed()
        lines, count = ["*NODE, NSET=NALL"], 0
        lines += [f"{n}, {x:.9g}, {y:.9g}, {z:.9g}" for n, (x, y, z) in enumerate(points, 1)]
        for (name, kind), rows in cells.items():
            lines.append(f"*ELEMENT, TYPE={kind}, ELSET={name}")
            lines += [", ".join(map(str, (count := count + 1, *row + 1))) for row in rows]
        lines += ["*MATERIAL, NAME=STEEL", "*ELASTIC", "206000, 0.3"]
        for each in self.members:
            lines += [f"*SHELL SECTION, ELSET={each.name}, MATERIAL=STEEL", f"{each.thickness:g}"]
        held = np.isclose(points[:, :1], self.fixed, atol=1e-5).any(axis=1)
        lines += ["*BOUNDARY", *(f"{n + 1}, 1, 6" for n in np.flatnonzero(held))]
        for forces in steps or [self.forces]:
            loads = np.zeros(points.shape)
            for name, force in forces.items():
                loads += np.outer(self._shares(points, cells, self.named(name)), force)
            lines += ["*STEP", "*STATIC", "*CLOAD, OP=NEW"]
            lines += [f"{n + 1}, {k + 1}, {loads[n, k]:.9g}" for n, k in np.argwhere(loads)]
            lines += [f"*DLOAD\n{name}, P, {value}" for name, value in self.pressures.items()]
            lines += [requests, "*END STEP"]
        return "\n".join(lines) + "\n"

    def solved(self, folder, edit=str, **keys):
        """The result of CalculiX, with its deck beside it. `edit` changes the deck's text."""
        return solved(folder, edit(self.deck(**keys)))

    def _shares(self, points, cells, loaded):
        """Each node's share of a force that is spread evenly over a member's far end."""
        shares, at_end = np.zeros(len(points)), abs((points - loaded.end) @ way(loaded.degrees))
        for (name, kind), rows in cells.items():
            own, corners = self.named(name), 3 if kind in TRIANGLES.values() else 4
            if own is not loaded and (loaded.degrees or own.degrees):
                continue
            for k in range(corners):
                sides = rows[:, [k, (k + 1) % corners, *[corners + k] * (kind[1] in "68")]]
                sides = sides[(at_end[sides] < 1e-5).all(axis=1)]
                areas = own.thickness * np.linalg.norm(np.subtract(*points[sides.T[:2]]), axis=1)
                weights = [1 / 6, 1 / 6, 2 / 3] if kind[1] in "68" else [1 / 2, 1 / 2]
                np.add.at(shares, sides, np.outer(areas, weights))
        return shares / shares.sum()


def shells_of(file=None, **keys):
    """The shell model of a result, with its welds and its forces but no solid yet."""
    return source_of(gs.Case.of(gs.FeResult(file=file, **{"weld_leg": 5} | keys), None, {}))


def _in_rows(face, size, count):
    """If a face is the rounded corner of a tube, mesh it with that count of elements across."""
    curves = [tag for _, tag in gmsh.model.getBoundary([face], oriented=False)]
    if gmsh.model.getType(*face) != "Plane" and len(curves) == 4:
        straight = [tag for tag in curves if gmsh.model.getType(1, tag) == "Line"]
        along = math.ceil(max(gmsh.model.occ.getMass(1, tag) for tag in curves) / size / 2) * 2
        for tag in curves:
            gmsh.model.mesh.setTransfiniteCurve(tag, 1 + (along if tag in straight else count))
        gmsh.model.mesh.setTransfiniteSurface(face[1])


def solved(folder, deck, name="job"):
    (folder / f"{name}.inp").write_text(deck)
    subprocess.run(["ccx", name], cwd=folder, check=True, capture_output=True)
    return folder / f"{name}.frd"


def along_x(name, bar, length, height=0.0, **keys):
    """A member that lies along x, with its middle at x = 0."""
    return Member(name, bar, (-length / 2, 0, height), length, **keys)


def standing(name, bar, base, height, x=0.0, degrees=90.0):
    """A member that stands on another, at x, and reaches a height along its own axis."""
    side, below = np.sign(degrees), bar.depth / abs(math.tan(math.radians(degrees))) + 1
    foot = x * X + (base.start[2] + side * base.bar.depth / 2) * Z
    below += base.bar.depth / 2 / abs(math.sin(math.radians(degrees)))
    return Member(name, bar, tuple(foot - below * way(degrees)), below + height, degrees, base)


def i_section(width, depth, flange, web, length):
    """The two flanges and the web of a welded girder, whose web has that depth."""
    plate, height = Bar("flat", width, flange), (depth + flange) / 2
    return (
        along_x("TOP", plate, length, height),
        along_x("BOTTOM", plate, length, -height),
        along_x("WEB", Bar("flat", web, depth), length, reach=flange),
    )


def random_structure(seed):
    """A plate, a girder or a tube, with one or two plates or tubes that stand on it."""
    chance = random.Random(seed)
    kind, t = ("flat", "round", "tube", "flat", "girder")[seed % 5], chance.choice([4, 5, 6, 8, 10])
    width = t * chance.choice([14, 17, 20, 24])
    length = chance.uniform(4, 5) * width
    if kind == "girder":
        chords = i_section(width, 0.8 * width, t, max(t - 2, 4), length)
    else:
        depth = {"flat": t, "round": width, "tube": width * chance.choice([0.8, 1, 1.4])}[kind]
        chords = (along_x("CHORD", Bar(kind, width, depth, t * (kind != "flat")), length),)
    wall, leg = t * chance.choice([0.75, 1, 1]), max(3, round(t * chance.uniform(0.6, 1)))
    room, others, forces = width - 2 * leg - 5 * t, [], {}
    sides = [1, -1] if kind != "girder" and chance.random() < 0.3 else [1]
    for number, side in enumerate(sides, start=1):
        wide = round(room * chance.uniform(0.75, 1))
        bar = chance.choice(
            [
                Bar("flat", wall, round(width * chance.uniform(0.5, 1.1))),
                Bar("flat", wide, wall),
                Bar("round", wide, wide, min(wall, round(wide / 12, 1))),
                Bar("tube", wide, wide, min(wall, round(wide / 12, 1))),
            ][: 3 if kind == "round" else 4]
        )
        slanted = bar.wall and chance.random() < 0.4
        degrees = side * (chance.uniform(50, 75) if slanted else 90)
        is_loaded = number == 1 and (chance.random() < 0.65 or kind == "girder")
        height = (2 if is_loaded else 0.7) * max(bar.width, bar.depth) * (1 + 0.4 * bool(slanted))
        x = chance.uniform(-0.1, 0.1) * width
        others.append(standing(f"PART{number}", bar, chords[0], height, x, degrees))
        if is_loaded:
            pull = np.add(way(degrees), [chance.uniform(-0.2, 0.2), chance.uniform(-0.1, 0.1), 0])
            forces["PART1"] = tuple((pull * t * t * (20 if kind == "flat" else 150)).tolist())
    fixed = (-length / 2, length / 2) if forces else (-length / 2,)
    if not forces:
        pull = 80 * t * width * (1 if kind == "flat" else 3)
        bend = chance.uniform(-0.03, 0.03) * (0.05 if kind == "flat" else 0.2)
        forces[chords[0].name] = (pull, pull * chance.uniform(-0.005, 0.005), pull * bend)
    element = chance.choice(["S8R", "S8R", "S8", "S6", "S4", "S4"])
    return Structure((*chords, *others), fixed, forces, leg, element, chance.uniform(1.5, 4))


def plate(thickness=10, width=100, length=300):
    return along_x("PLATE", Bar("flat", width, thickness), length)


def stiffener(**keys):
    """A plate under 100 MPa, with a stiffener right across it that carries no load."""
    base = plate()
    members = base, standing("RIB", Bar("flat", 100, 10), base, 50)
    return Structure(members, (-150,), {"PLATE": (100_000, 0, 0)}, **{"leg": 6} | keys)


def gussets(**keys):
    """A plate under 80 MPa, with a long gusset on each face. Its welded solid has 236.5 MPa."""
    base, bar = plate(length=400), Bar("flat", 10, 140)
    members = base, standing("UP", bar, base, 45), standing("DOWN", bar, base, 45, degrees=-90)
    return Structure(members, (-200,), {"PLATE": (80_000, 0, 0)}, **{"leg": 6} | keys)


def cruciform(**keys):
    """Two bars under 100 MPa, which are welded to the two faces of a plate."""
    base, bar = plate(width=120, length=200), Bar("flat", 120, 10)
    members = base, standing("UP", bar, base, 120), standing("DOWN", bar, base, 120, degrees=-90)
    forces = {"UP": (0, 0, 120_000), "DOWN": (0, 0, -120_000)}
    return Structure(members, (-100,), forces, **{"leg": 6} | keys)


def corner(**keys):
    """Two plates that meet at their edges, and are bent open."""
    bar = Bar("flat", 100, 8)
    members = Member("FOOT", bar, (-70, 0, 0), 70), Member("LEG", bar, (0, 0, 0), 300, 90)
    return Structure(members, (-70,), {"LEG": (300, 0, 0)}, **keys)


def step(**keys):
    """A plate of 12 mm that goes on with 8 mm, where it has 100 MPa."""
    thick = Member("THICK", Bar("flat", 100, 12), (-150, 0, 0), 150)
    thin = Member("THIN", Bar("flat", 100, 8), (0, 0, 0), 150)
    return Structure((thick, thin), (-150,), {"THIN": (80_000, 0, 0)}, **keys)


def tube_tee(chord, brace, sharp=False, **keys):
    """A brace that is pulled, on a chord that is fixed at both ends."""
    base = along_x("CHORD", chord, 400, sharp=sharp)
    members = base, replace(standing("BRACE", brace, base, 150), sharp=sharp)
    return Structure(members, (-200, 200), {"BRACE": (0, 0, 10_000)}, **{"leg": 4} | keys)


def runway(bays, size=2.4, element="S4"):
    """A welded girder with a stiffener in each metre, and six lugs below that each carry a load.

    Returns the structure, and its six steps.
    """
    length, first = 1000 * bays, -500 * (bays - 1)
    top, bottom, web = i_section(400, 1000, 20, 10, length)
    ribs = [
        Member(f"RIB{k + 1}", Bar("flat", 340, 10), (first + 1000 * k, 0, -510), 1020, 90)
        for k in range(bays)
    ]
    places = first + 500 + 1000 * np.linspace(0, bays - 2, 8)[1:-1].round()
    lugs = [
        Member(f"LUG{k + 1}", Bar("flat", 12, 200), (x, 0, -510), 210, -90)
        for k, x in enumerate(places)
    ]
    steps = [{lug.name: (0, 500, -100_000)} for lug in lugs]
    ends = -length / 2, length / 2
    return Structure((top, bottom, web, *ribs, *lugs), ends, {}, 6, element, size), steps


def hanger(**keys):
    """A short girder that is fixed at both ends, with a bar that hangs in line with its web."""
    top, bottom, web = i_section(140, 160, 14, 12, 700)
    bar = standing("HANGER", Bar("flat", 14, 90), bottom, 200, degrees=-90)
    forces = {"HANGER": (0, 0, -40_000)}
    return Structure((top, bottom, web, bar), (-350, 350), forces, **{"element": "S4"} | keys)
