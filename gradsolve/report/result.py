"""Assess a joint, and what can be done with the result."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from gradsolve.assessment.findings import Findings
from gradsolve.files import PathLike, check_writable
from gradsolve.io.json import findings_document
from gradsolve.report.presented import Presented
from gradsolve.report.text.assessment import summarise
from gradsolve.report.text.summary import Summary

if TYPE_CHECKING:
    from gradsolve.assessment.fields import Fields
    from gradsolve.report.plots.style import Picture


@dataclass(frozen=True, kw_only=True)
class Result(Findings, Presented):
    """Where a joint cracks and when. It prints as a table, also in a notebook."""

    @cached_property
    def fields(self) -> Fields:
        """The displacement and the stresses on the last mesh. See `Fields`."""
        from gradsolve.assessment.fields import Fields

        return Fields(self._final)

    def to_dict(self) -> dict[str, Any]:
        """What `gradsolve run --json` prints."""
        return findings_document(self)

    def write_vtu(self, path: PathLike) -> None:
        """Save the fields on the whole body, for ParaView."""
        from gradsolve.io.vtu import write_vtu

        write_vtu(self._final, check_writable(path, (".vtu",)))

    def _summary(self) -> Summary:
        return summarise(self)

    def _picture(self) -> Picture:
        from gradsolve.report.plots.overview import overview

        return overview(self)

    def _page(self) -> str:
        from gradsolve.report.html.pages import result_page

        return result_page(self)
