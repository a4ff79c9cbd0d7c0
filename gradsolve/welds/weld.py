"""A weld: the parts that it joins, its type, and its toes and roots."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from gradsolve.welds.notches import Notch


@dataclass(frozen=True)
class Weld:
    """One weld of a model. Where nothing shows which sites belong together, each is a weld."""

    type: str | None  # "fillet" or "butt", if it is known
    parts: tuple[str, ...]  # their names, as far as they are known
    toes: tuple[Notch, ...]
    roots: tuple[Notch, ...]
    bodies: tuple[int, ...] = ()  # in a CAD model, the numbers of its parts
    bead: int | None = None  # and that of its own body

    @property
    def sites(self) -> tuple[Notch, ...]:
        """The roots, then the toes."""
        return self.roots + self.toes

    @property
    def line(self) -> int:
        """The notch line that the weld runs along: that of its root, or else of its first toe."""
        return self.sites[0].line


def among(welds: Iterable[Weld], notches: Iterable[Notch]) -> tuple[Weld, ...]:
    """Return the welds with only these notches as their sites, under their present names."""
    kept = {(notch.line, notch.signs): notch for notch in notches}

    def left(sites: tuple[Notch, ...]) -> tuple[Notch, ...]:
        return tuple(kept[x.line, x.signs] for x in sites if (x.line, x.signs) in kept)

    welds = (replace(weld, toes=left(weld.toes), roots=left(weld.roots)) for weld in welds)
    return tuple(weld for weld in welds if weld.sites)
