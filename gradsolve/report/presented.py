"""What every kind of result can do: print itself, draw itself and write a report."""

from __future__ import annotations

from typing import TYPE_CHECKING

from gradsolve.files import PAGES, PICTURES, PathLike, check_writable, replacing
from gradsolve.report.text.summary import Summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from gradsolve.report.plots.style import Picture


class Presented:
    """A subclass gives its summary, its picture and its page."""

    def plot(self, path: PathLike | None = None) -> Figure:
        """Draw it. With a `path`, also save the picture as PNG, SVG or PDF."""
        target = None if path is None else check_writable(path, PICTURES)
        figure = self._picture()
        if target:
            figure.write(target)
        return figure

    def write_report(self, path: PathLike) -> None:
        """Save one HTML page that holds everything, and works offline."""
        target, page = check_writable(path, PAGES), self._page()
        with replacing(target) as draft:
            draft.write_text(page, encoding="utf-8", errors="replace")

    def __str__(self) -> str:
        return self._summary().text()

    def _repr_html_(self) -> str:
        return self._summary().html()

    def _summary(self) -> Summary:
        raise NotImplementedError

    def _picture(self) -> Picture:
        raise NotImplementedError

    def _page(self) -> str:
        raise NotImplementedError
