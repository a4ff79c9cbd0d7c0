"""Size a weld group for static load."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gradsolve.files import PathLike, about
from gradsolve.io.json import document
from gradsolve.io.toml import read_toml, with_key
from gradsolve.report.presented import Presented
from gradsolve.report.text.summary import Summary
from gradsolve.weld_group.group import WeldGroup
from gradsolve.weld_group.sizing import Sizes, size
from gradsolve.weld_group.summary import summarise_sizes

if TYPE_CHECKING:
    from gradsolve.report.plots.style import Picture


@dataclass(frozen=True, kw_only=True)
class WeldSizes(Sizes, Presented):
    """The forces in a weld group, and the throat that they need."""

    def to_dict(self) -> dict[str, Any]:
        """Return what `gradsolve weld-group --json` prints."""
        return document(**vars(self))

    def _summary(self) -> Summary:
        return summarise_sizes(self)

    def _picture(self) -> Picture:
        from gradsolve.weld_group.drawing import draw_group

        return draw_group(self)

    def _page(self) -> str:
        from gradsolve.report.html.pages import weld_group_page

        return weld_group_page(self._summary(), self._picture(), self.group.to_table())


def size_welds(
    group: PathLike | Mapping[str, Any], changes: Mapping[str, Any] | None = None
) -> WeldSizes:
    """Size a group of fillet welds for static load, to EN 1993-1-8.

    Parameters
    ----------
    group : str, Path or dict
        A weld group's TOML file, or its tables. Units are mm, N and MPa.
    changes : dict, optional
        Keys to set, by their full names.

    Returns
    -------
    WeldSizes
        The forces along the welds, the `throat_to_specify` in mm, and whether any throats that
        were given have `passed`.

    Raises
    ------
    InputError
        If a key is unknown, missing or out of range, or the welds cannot carry such a load.

    Examples
    --------
    >>> round(gs.size_welds("geometries/examples/channel.toml").throat_to_specify, 1)
    4.8
    """
    tables = dict(group) if isinstance(group, Mapping) else read_toml(Path(group))
    with about("the weld group" if isinstance(group, Mapping) else group):
        for name, value in (changes or {}).items():
            tables = with_key(tables, name, value)
        return WeldSizes(**vars(size(WeldGroup.from_table(tables))))
