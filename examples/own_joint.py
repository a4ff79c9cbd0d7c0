"""A joint that gradsolve lacks: a plate with a cover plate on each face, welded at its ends."""

import gradsolve as gs


class CoverPlates(gs.Joint):
    """The annotations are its keys. x runs along the plate, and y through it."""

    thickness: float
    cover_thickness: float
    cover_length: float = 100.0

    def shape(self, load, length):
        face, root = self.thickness / 2, self.cover_length / 2
        toe, top = root + self.cover_thickness, face + self.cover_thickness
        end = toe + 3 * self.thickness
        upper = [(end, face), (toe, face), (root, top), (-root, top), (-toe, face), (-end, face)]
        return gs.Section(
            outline=upper + [(-x, -y) for x, y in upper],
            slits=[[(-root, y), (root, y)] for y in (face, -face)],
            ends=[gs.EndStress.on_plate(load, x, self.thickness) for x in (end, -end)],
            sites=[
                gs.NamedSite(f"{level} {side} {kind}", kind, (sign * x, y))
                for kind, x in (("toe", toe), ("root", root))
                for level, y in (("upper", face), ("lower", -face))
                for side, sign in (("right", 1), ("left", -1))
            ],
        )


case = gs.Case(joint=CoverPlates(thickness=12, cover_thickness=8), load=gs.Load(membrane=100))
print(gs.assess(case))
print(gs.sweep(case, {"joint.cover_thickness": [4, 8, 12]}))
