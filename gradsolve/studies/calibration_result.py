"""What a calibration has found, and the ways to show it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from gradsolve.case.account import Columns
from gradsolve.fatigue.curve import Curve
from gradsolve.io.json import document
from gradsolve.io.toml import format_tables
from gradsolve.messages import messages_of
from gradsolve.report.presented import Presented
from gradsolve.report.text.summary import Summary, input_notes, stress

if TYPE_CHECKING:
    from gradsolve.report.plots.style import Picture


@dataclass(frozen=True)
class FittedTest:
    """A test, with what the method makes of it."""

    case: str
    load_range: float
    cycles: float
    run_out: bool
    effective_stress_range: float
    kind: str  # of the site where it is predicted to crack


@dataclass(frozen=True, kw_only=True)
class Calibration(Presented):
    """A fitted c and S-N curve. Use them as `material=Material(length=length), curve=curve`.

    If `table` is "shear_curve", the curve is for shear: use it as `shear_curve=curve`.
    """

    length: float  # c, mm
    length_interval: tuple[float, float] | None  # at 95 % confidence, if c was fitted
    identified: bool  # whether c comes from the tests
    curve: Curve
    scatter_index: float  # the strength at 2.3 % survival, over that at 97.7 %
    tests: tuple[FittedTest, ...]
    # Each c, and how much less likely it is: −2 ln of the ratio.
    profile: tuple[tuple[float, float], ...]
    warnings: tuple[str, ...]
    warning_codes: tuple[str, ...] = ()  # of each warning
    notes: tuple[str, ...] = ()  # on how the table was read
    columns: Columns | None = None  # of the table
    table: str = "curve"  # of a case, that the curve is meant for

    def to_dict(self) -> dict[str, Any]:
        """Return what `gradsolve calibrate --json` prints."""
        return document(**vars(self))

    def _summary(self) -> Summary:
        curve, tests, interval, table = self.curve, self.tests, self.length_interval, self.table
        known = (
            f"{interval[0]:.3g} to {interval[1]:.3g} at 95 % confidence"
            if interval
            else "not fitted"
        )
        facts = [
            ("Tests", f"{len(tests)}, of which {sum(test.run_out for test in tests)} ran out"),
            ("Length c", f"{self.length:.3g} mm, {known}"),
            ("Slope", f"{curve.slope:.3g}"),
            ("Median strength", f"{stress(curve.median_range or 0)} MPa at 2·10⁶ cycles"),
            ("Design strength", f"{stress(curve.design_range)} MPa, 97.7 % survival"),
            ("Scatter index", f"{self.scatter_index:.3g}, from 2.3 to 97.7 % survival"),
        ]
        keys = {
            name: float(f"{getattr(curve, name):.5g}")
            for name in ("design_range", "median_range", "slope")
        }
        criterion = {"analysis": {"criterion": "gough_pollard"}} if table == "shear_curve" else {}
        tables = format_tables({"material": {"length": self.length}, **criterion, table: keys})
        notes = input_notes(self.columns, self.notes)
        return Summary(facts, [], [], [], messages_of(self), notes, f"# For a case file:\n{tables}")

    def _picture(self) -> Picture:
        from gradsolve.studies.calibration_chart import calibration_chart

        return calibration_chart(self.length, self.curve, self.tests, self.profile)

    def _page(self) -> str:
        from gradsolve.report.html.pages import plain_page

        return plain_page(
            "Calibration", self._summary(), self._picture(), {self.table: self.curve.to_table()}
        )
