"""The peak along a weld that is scanned in many profiles, and its distribution."""

from __future__ import annotations

import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from gradsolve.errors import ComputationError
from gradsolve.io.json import strict
from gradsolve.messages import Message, messages_of, severity, warning_keys, withheld
from gradsolve.report.text.summary import INCONCLUSIVE, Summary, stress
from gradsolve.studies.points import Points
from gradsolve.studies.sweep_result import Sweep
from gradsolve.studies.sweep_summary import summarise_sweep

if TYPE_CHECKING:
    from gradsolve.report.plots.style import Picture
    from gradsolve.report.result import Result

PROFILE, PLACE = "joint.profile", "along_weld"
_SLICES = (
    "Each profile is solved as if it held all along the weld. A short flaw is then taken as worse "
    "than it is."
)


def profile_points(places: Sequence[float | str]) -> Points:
    """Return one point for each profile, with its place along the weld or the name of its file."""
    keys = PROFILE, PLACE
    return Points(keys, len(places), lambda index: [index + 1, places[index]], (PLACE,), (PLACE,))


@dataclass(frozen=True)
class AlongWeld(Sweep):
    """A sweep over the profiles of a scan. `worst` is the result of that with the shortest life."""

    @property
    def distribution(self) -> dict[str, float]:
        """The peaks' minimum, median, percentile_95, maximum, mean and standard_deviation, MPa.

        It is empty if no profile was solved.
        """
        peaks = sorted(row["effective_stress_range"] for row in self.rows if row["status"] == "ok")
        if not peaks:
            return {}
        many = peaks * (2 if len(peaks) == 1 else 1)
        return {
            "minimum": peaks[0],
            "median": statistics.median(peaks),
            "percentile_95": statistics.quantiles(many, n=20, method="inclusive")[-1],
            "maximum": peaks[-1],
            "mean": statistics.fmean(peaks),
            "standard_deviation": statistics.stdev(many),
        }

    @property
    def conclusive(self) -> bool:
        """Whether every profile has a result that can be relied on."""
        return super().conclusive and not self._about_failures

    @cached_property
    def worst(self) -> Result:
        from gradsolve.method import assess

        joint = replace(self.case.joint, **{"profile": self._worst_row[PROFILE]})
        return assess(replace(self.case, joint=joint))

    def to_dict(self) -> dict[str, Any]:
        """Return the sweep's keys, those of its worst profile's result, and the distribution."""
        worst, own = self.worst.to_dict(), super().to_dict()
        messages = [*self._about_failures, *messages_of(self.worst)]
        return (
            own
            | worst
            | {
                **strict(warning_keys(messages)),
                "warning_severities": [severity(each.code) for each in messages],
                "conclusive": self.conclusive,
                "passed": withheld(self.worst.passed, self.conclusive),
                "notes": [_SLICES, *worst["notes"]],
                "case": own["case"],
                "worst_profile": self._worst_row[PROFILE],
                "distribution": strict(self.distribution),
            }
        )

    @cached_property
    def _worst_row(self) -> Mapping[str, Any]:
        if not (solved := [row for row in self.rows if row["status"] == "ok"]):
            raise ComputationError(f"no profile has a result. The first: {self.rows[0]['reason']}")
        return min(solved, key=lambda row: (row["design_life"], -row["effective_stress_range"]))

    @property
    def _about_failures(self) -> list[Message]:
        failed = sum(row["status"] != "ok" for row in self.rows)
        said = Message(
            "profiles-failed",
            f"{failed} of {len(self.rows)} profiles have no result, and may be worse than all.",
        )
        return [said] if failed else []

    def _summary(self, most: int = 12) -> Summary:
        """Summarise the worst profile and the distribution, with a table of the worst profiles."""
        rows = sorted(self.rows, key=lambda row: row["design_life"] or 0)
        table = summarise_sweep(self.keys, rows, self._account, most)
        row, spread = self._worst_row, self.distribution
        place = f"{row[PLACE]:g}" if isinstance(row[PLACE], float) else row[PLACE]
        worst = replace(self.worst, passed=withheld(self.worst.passed, self.conclusive))
        facts = [
            ("Worst profile", f"{row[PROFILE]} of {len(rows)}, at {place} along the weld"),
            *worst._summary().facts,
            (
                "Peaks along the weld",
                f"{stress(spread['minimum'])} to {stress(spread['maximum'])} MPa; median "
                f"{stress(spread['median'])}, 95 % below {stress(spread['percentile_95'])}",
            ),
        ]
        warnings = [*self._about_failures, *table.warnings]
        notes = [_SLICES, *table.notes]
        return replace(table, facts=facts, warnings=warnings, notes=notes, headline=INCONCLUSIVE)

    def _picture(self) -> Picture:
        from gradsolve.studies.along_weld_chart import along_weld_chart

        return along_weld_chart([row[PLACE] for row in self.rows], self.rows, self.worst)

    def _page(self) -> str:
        from gradsolve.report.html.pages import along_weld_page

        return along_weld_page(self.case, self.worst, self._summary(2000), self._picture())
