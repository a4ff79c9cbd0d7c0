"""The result of a sweep."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from gradsolve.case.account import Account
from gradsolve.case.case import Case
from gradsolve.io.json import document
from gradsolve.messages import warning_keys
from gradsolve.report.presented import Presented
from gradsolve.report.text.summary import Summary
from gradsolve.studies.sweep_summary import summarise_sweep

if TYPE_CHECKING:
    from gradsolve.report.plots.style import Picture


@dataclass(frozen=True)
class Sweep(Presented):
    """The rows of a sweep. `pandas.DataFrame(sweep.rows)` takes them as they are."""

    case: Case
    keys: tuple[str, ...]  # those varied
    rows: list[dict[str, Any]]  # one for each point, in order
    _account: Account = field(default_factory=Account, repr=False)  # of the table of cases

    @property
    def conclusive(self) -> bool:
        """Whether every point that has a result can be relied on."""
        return all(row.get("conclusive") is not False for row in self.rows)

    def to_dict(self) -> dict[str, Any]:
        """Return what `gradsolve sweep --json` prints."""
        read = vars(self._account) | warning_keys(self._account.warnings)
        read["conclusive"] = self.conclusive
        return document(keys=self.keys, rows=self.rows, **read, case=self.case)

    def _summary(self, most: int = 50) -> Summary:
        return summarise_sweep(self.keys, self.rows, self._account, most)

    def _picture(self) -> Picture:
        from gradsolve.studies.sweep_charts import sweep_chart

        return sweep_chart(self.keys, self.rows)

    def _page(self) -> str:
        from gradsolve.report.html.pages import sweep_page

        return sweep_page(self.case, self._summary(2000), self._picture())
