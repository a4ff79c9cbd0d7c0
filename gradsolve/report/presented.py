"""What every kind of result can do: print itself, draw itself and write a report."""

from __future__ import annotations

from typing import TYPE_CHECKING

from gradsolve.files import PAGES, PICTURES, PathLike, check_writable, replacing
from gradsolve.report.text.summary import Summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from gradsolve.report.plots.style import Picture


class Presented:
    """The base of all results. A subclass provides `_summary`, `_picture` and `_page`."""

    def plot(self, path: PathLike | None = None) -> Figure:
        """Draw the result. No display is needed.

        Parameters
        ----------
        path : str or Path, optional
            A .png, .svg or .pdf file to save the picture in.

        Returns
        -------
        matplotlib.figure.Figure
            The picture, which a notebook shows.

        Raises
        ------
        InputError
            If the file has another suffix or cannot be written. Then nothing is changed.
        """
        target = None if path is None else check_writable(path, PICTURES)
        figure, summary = self._picture(), self._summary()
        if summary.doubts:
            figure.head_with(summary.headline, [str(each) for each in summary.doubts])
        if target:
            figure.write(target)
        return figure

    def write_report(self, path: PathLike) -> None:
        """Save one HTML page that holds everything, and works offline.

        Parameters
        ----------
        path : str or Path
            The name of an .html file.

        Raises
        ------
        InputError
            If the file has another suffix or cannot be written. Then nothing is changed.
        """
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
