"""Check the shape that a joint of the user's own draws, and put it in its plain form."""

import math
from dataclasses import replace
from typing import Any

from gradsolve.case.faces import Plane, Support
from gradsolve.case.joint import Joint
from gradsolve.case.load import NOMINAL_STRESSES, Load
from gradsolve.case.shape import Bar, CadModel, EndStress, Foot, Loop, Section, Shape, Solid
from gradsolve.keys.record import tables
from gradsolve.keys.rules import (
    COORDINATE,
    POINT,
    BadKeyError,
    Rule,
    checked,
    choice,
    frozen,
    number,
    several,
    show,
    text,
    under,
    whole,
)
from gradsolve.welds.sites import NamedSite, RoundedToe

_NEAR = 1e-3  # mm, from a site to its corner
_PATH = several(POINT, 2, 2000)


def checked_shape(joint: Joint, load: Load, length: float) -> Shape:
    """Call the user's `joint.shape`, and check what it returns.

    Its mirror planes are dropped, and the whole body is solved: a wrong plane would go unseen.
    """
    shape, d = joint.shape(load, length), joint.dimension
    with under(f"{type(joint).__name__}.shape()"):
        if not isinstance(shape, Section if d == 2 else Solid | CadModel):
            wanted = "a Section, or a Solid if the class has dimension = 3"
            raise BadKeyError(f"must return {wanted}, not {show(shape)}")
        point = several(COORDINATE, d, d)
        vector = several(number(-1e15, 1e15), d, d)
        kind, side = choice("toe", "root", "notch"), several(whole(-1, 1), 2, 2)
        site = _of(NamedSite, name=text, kind=kind, point=point, part=str, side=side)
        end = _of(
            EndStress,
            at=Plane.from_table,
            constant=several(number(-1e15, 1e15), d, 3),
            gradient=lambda rows: several(vector, d, d)(frozen(rows) or [[0] * d] * d),
        )
        rules = {"sites": several(site), "ends": several(end), "supports": tables(Support)}
        if isinstance(shape, Section):
            rules |= {"outline": _loop, "holes": several(_loop), "slits": several(_PATH)}
        elif isinstance(shape, Solid):
            rules |= {"bars": several(_of(Bar), 1), "feet": several(_of(Foot))}
        plain: Shape = _of(Shape, **rules)(replace(shape, mirrors=()))
        _check_sites(plain)
        if any(_is_one_sided(plain, axis) for axis in range(d) if axis in shape.mirrors):
            raise BadKeyError("cannot complete a part of the body: draw all of it", "mirrors")
        for name in (name for name in NOMINAL_STRESSES if getattr(load, name)):
            without = joint.shape(load.from_table(vars(load) | {name: 0.0}), length)
            if several(end)(without.ends) == plain.ends:
                raise BadKeyError(f"ignores load.{name}: its ends must carry that stress")
    return plain


def _of(kind: Any, /, **rules: Rule) -> Rule:
    """Return the rule for an instance of a dataclass, whose attributes follow these rules."""

    def rule(value: Any) -> Any:
        if not isinstance(value, kind):
            raise BadKeyError(f"must be a {kind.__name__}, not {show(value)}")
        for name, each in rules.items():
            value = replace(value, **{name: checked(name, each, getattr(value, name))})
        return value

    return rule


def _loop(value: Any) -> Any:
    """Check a loop. A list of points stands for one with straight edges."""
    loop = _of(Loop, points=_PATH)(value if isinstance(value, Loop) else Loop(value))
    count = len(loop.points) if len(loop.sweeps) else 0
    return _of(Loop, sweeps=several(number(-math.pi, math.pi, "radians"), count, count))(loop)


def _is_one_sided(shape: Shape, axis: int) -> bool:
    """Return whether a shape lies wholly on the positive side of an axis."""
    if isinstance(shape, Solid):
        return all(bar.axis == axis and min(bar.start, bar.stop) > -_NEAR for bar in shape.bars)
    return isinstance(shape, Section) and all(p[axis] > -_NEAR for p in shape.outline.points)


def _check_sites(shape: Shape) -> None:
    """Refuse sites with the same name, and plane sites that are at no corner."""
    if len({site.name for site in shape.sites} - {"surface"}) < len(shape.sites):
        raise BadKeyError('must each have a name of their own, other than "surface"', "sites")
    if isinstance(shape, Section):
        paths = (*(loop.points for loop in (shape.outline, *shape.holes)), *shape.slits)
        for site in (site for site in shape.sites if not isinstance(site, RoundedToe)):
            if all(math.dist(site.point, point) > _NEAR for path in paths for point in path):
                raise BadKeyError(
                    f"has {site.name!r} at no corner, and at no end of a slit", "sites"
                )
