"""The user's own solid model."""

from pathlib import Path
from typing import Any

from gradsolve.case.faces import BODY, Contact
from gradsolve.case.fillets import AUTO, Fillet, beads
from gradsolve.case.joint import Joint
from gradsolve.case.load import Load
from gradsolve.case.region import Region
from gradsolve.case.shape import BREP_SUFFIXES, STEP_SUFFIXES, CadModel
from gradsolve.keys.record import key, tables
from gradsolve.keys.rules import LENGTH, BadKeyError, choice, number, path, several

MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "inch": 25.4}


class Cad(Joint):
    """Your own STEP or BREP model. Concave edges and the fronts of slits become sites.

    Examples
    --------
    >>> joint = gs.Cad(file="geometries/bracket.step", welds="auto")
    >>> load = gs.Load(faces=[{"at": {"x": 60}, "force": [20000, 0, 0]}], cycles=2e6)
    >>> peak = gs.assess(joint, load, supports=[{"at": {"x": -60}, "type": "fixed"}]).peak
    >>> peak.feature, round(peak.effective_stress_range, -1)
    ('toe', 100.0)
    """

    type = "cad"
    dimension = 3
    loads = ("faces",)
    example = {
        "joint": {"file": "bracket.step", "welds": AUTO},
        "load": {"faces": [{"at": {"x": 60}, "force": [20000, 0, 0]}]},
        "supports": [{"at": {"x": -60}, "type": "fixed"}],
    }

    file: Path = key(path, "a STEP or BREP file; the path is relative to the case file")
    units: str | None = key(
        choice(*MILLIMETRES), 'of a BREP file: "mm" (default), "cm", "m" or "inch"', default=None
    )
    unfused: tuple[Contact, ...] = key(
        tables(Contact), "contacts that are slits: by bodies, at, near or number", default=()
    )
    region: Region | None = key(
        Region.from_table, "assess only a box, such as { x = [0, 50] }, mm", default=None
    )
    welds: str | tuple[str | int, ...] | None = key(
        beads, 'the bodies that are beads: "auto", or their numbers or names', default=None
    )
    fillets: tuple[Fillet, ...] = key(
        tables(Fillet), "welds to add: [{ bodies = [1, 2], leg = 6 }]", default=()
    )
    fit_tolerance: float = key(
        number(0, 2, "mm"), "gaps and overlaps up to this are closed, mm", default=0.1
    )
    weld_leg: float | None = key(
        LENGTH, "weld every joint that fillets does not name, with this leg, mm", default=None
    )
    cap_width: float | None = key(LENGTH, "of butt welds, mm; 5√t by default", default=None)
    cap_height: float | None = key(
        LENGTH, "of butt welds, mm; 0.12 of the width by default", default=None
    )
    omit: tuple[str | int, ...] = key(
        several(BODY, 0, 10_000, lone=str | int), "parts to leave out: numbers or names", default=()
    )

    def _check(self) -> None:
        suffix = self.file.suffix.lower()
        if suffix not in STEP_SUFFIXES + BREP_SUFFIXES:
            known = ", ".join(STEP_SUFFIXES + BREP_SUFFIXES)
            raise BadKeyError(
                f"must be a STEP or BREP file ({known}), not {self.file.name}", "file"
            )
        if self.units and suffix in STEP_SUFFIXES:
            raise BadKeyError("is for BREP files only: a STEP file states its own unit", "units")
        for row, fillet in enumerate(self.fillets, start=1):
            if not (fillet.leg or self.weld_leg or fillet.welded is False):
                problem = "is missing: the weld's leg, mm. Or give joint.weld_leg"
                raise BadKeyError(problem, f"fillets[{row}].leg")
        if self.shape(Load(), 0).is_fabrication and (self.welds or self.unfused):
            raise BadKeyError(
                "is for a model whose welds are drawn, so it cannot go with weld_leg, caps or "
                "stitches. To leave a joint unwelded, give it welded = false in fillets",
                "welds" if self.welds else "unfused",
            )

    def shape(self, load: Load, length: float) -> CadModel:
        return CadModel(
            file=self.file,
            scale=MILLIMETRES[self.units or "mm"],
            unfused=self.unfused,
            region=self.region.corners(3) if self.region else (),
            welds=self.welds,
            fillets=self.fillets,
            fit_tolerance=self.fit_tolerance,
            weld_leg=self.weld_leg,
            cap=(self.cap_width, self.cap_height),
            omit=self.omit,
        )

    def to_table(self) -> dict[str, Any]:
        """Return the keys. An empty list of welds is kept: it says that no contact is fused."""
        return super().to_table() | ({"welds": []} if self.welds == () else {})
