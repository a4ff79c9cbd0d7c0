"""A T-joint of rectangular hollow sections."""

from gradsolve.case.faces import Plane
from gradsolve.case.load import Load
from gradsolve.case.shape import Bar, Dimension, Profile, Solid
from gradsolve.joints.plates import run_on
from gradsolve.joints.solid.all_round import Attachment, LoadedAttachment
from gradsolve.keys.record import key
from gradsolve.keys.rules import LENGTH, BadKeyError
from gradsolve.welds.details import NO_HOLLOW_TEE, bending_not_seen


class HollowSectionTee(LoadedAttachment):
    """A loaded rectangular hollow brace, welded to the flat of a chord with clamped ends.

    Examples
    --------
    >>> joint = gs.HollowSectionTee(
    ...     thickness=6, width=60, depth=60, chord_thickness=8, chord_width=120,
    ...     chord_height=120, chord_length=400, weld_leg=7,
    ... )
    >>> peak = gs.assess(joint, gs.Load(membrane=5, in_plane_bending=20)).peak
    >>> peak.kind, round(peak.effective_stress_range, -1)
    ('toe', 190.0)
    """

    type = "hollow_section_tee"
    _nominal_warning = bending_not_seen()
    _row = NO_HOLLOW_TEE
    loads = ("membrane", "bending", "in_plane_bending")
    example = {
        "joint": {
            "thickness": 6,
            "width": 60,
            "depth": 60,
            "chord_thickness": 8,
            "chord_width": 120,
            "chord_height": 120,
            "chord_length": 400,
            "weld_leg": 7,
        },
        "load": {"membrane": 5, "in_plane_bending": 20},
    }

    thickness: float = key(LENGTH, "the brace's wall, mm")
    width: float = key(LENGTH, "the brace's outer size across the chord, mm")
    depth: float = key(LENGTH, "the brace's outer size along the chord, mm")
    chord_thickness: float = key(LENGTH, "the chord's wall, mm")
    chord_width: float = key(LENGTH, "the chord's outer size across the brace, mm")
    chord_height: float = key(LENGTH, "the chord's outer size along the brace, mm")
    chord_length: float = key(LENGTH, "between the chord's clamped ends, mm")
    corner_radius: float | None = key(
        LENGTH, "the brace's outer corner radius, if not twice its wall, mm", default=None
    )
    chord_corner_radius: float | None = key(
        LENGTH, "the chord's outer corner radius, if not twice its wall, mm", default=None
    )

    @property
    def _brace(self) -> Profile:
        return Profile(self.depth, self.width, self.corner_radius or 2 * self.thickness)

    @property
    def _chord(self) -> Profile:
        radius = self.chord_corner_radius or 2 * self.chord_thickness
        return Profile(self.chord_width, self.chord_height, radius)

    def _check(self) -> None:
        for name, section, wall in (
            ("corner_radius", self._brace, self.thickness),
            ("chord_corner_radius", self._chord, self.chord_thickness),
        ):
            least, most = 1.1 * wall, min(section.length, section.width) / 2
            if not least <= section.radius <= most:
                raise BadKeyError(
                    f"is {section.radius:g} mm, but must be from 1.1 walls ({least:g} mm) "
                    f"to half the section ({most:g} mm)",
                    name,
                )
        self._check_weld(self.thickness)
        self._check_room("chord_width", self.width, lost=2 * self._chord.radius)
        self._check_room("chord_length", self.depth, lost=2 * self.chord_thickness)

    def dimensions(self) -> list[Dimension]:
        x, y, end = self.depth / 2, self.width / 2, self.chord_length / 2
        side, face = self.chord_width / 2, self.chord_height / 2
        return [
            Dimension("depth", (-x, face + 2 * x), (x, face + 2 * x), view="xz"),
            Dimension("chord_length", (-end, -face), (end, -face), -0.7, "xz"),
            Dimension("weld_leg", (x, face), (x + self.weld_leg, face), -0.9, "xz"),
            Dimension("width", (-y, face + 2 * y), (y, face + 2 * y), view="yz"),
            Dimension("thickness", (y - self.thickness, face + y), (y, face + y), view="yz"),
            Dimension("chord_width", (-side, -face), (side, -face), -0.7, "yz"),
            Dimension("chord_height", (-side, -face), (-side, face), 0.7, "yz"),
            Dimension("chord_thickness", (side - self.chord_thickness, 0), (side, 0), view="yz"),
        ]

    def shape(self, load: Load, length: float) -> Solid:
        free = max(1.5 * max(self.width, self.depth), run_on(self.thickness, length))
        face, end = self.chord_height / 2, self.chord_length / 2
        brace = Attachment(self, self._brace, face, self.weld_height + free, self.thickness)
        chord = Bar(self._chord, -end, end, bore=self._chord.offset(-self.chord_thickness), axis=0)
        return brace.on(chord, ("chord", "brace"), load, (Plane(x=end), Plane(x=-end)))
