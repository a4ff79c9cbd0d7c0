"""Find the stress among the fields of a step, and put its components in order."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np

from gradsolve.arrays import Floats, Mask
from gradsolve.errors import InputError
from gradsolve.io.results.contents import VTK_ORDER, XDMF_ORDER, Field
from gradsolve.keys.rules import show

_OURS = VTK_ORDER.split()
_USUAL_ORDERS = (
    *(f"xx yy zz {' '.join(shear)}" for shear in permutations(("xy", "xz", "yz"))),
    *(XDMF_ORDER, "xx xy yy xz yz zz", "xx yy xy zz yz xz"),
)
_OTHER_WIDTHS = {9: "xx xy xz yx yy yz zx zy zz"}
_COMPONENT = re.compile(r"(.*?)[ _.:-]*([xyz]{1,2}|[123]{2})([ _]component)?", re.IGNORECASE)
_STRESS = re.compile(r"stress|sig|sief|cauchy|(^|[^a-z])s([^a-z]|$)", re.IGNORECASE)
_ASTER_PLACES = ("NOEU", "ELNO", "ELGA")  # at nodes, at elements' nodes, and at Gauss points
_ASTER = re.compile(rf"(.*)SI(?:GM|EF)_({'|'.join(_ASTER_PLACES)})")
_NOT_STRESS = re.compile(r"princ|strain|mises|major|minor|intermediate|vector", re.IGNORECASE)
_DISPLACEMENT = re.compile(r"disp|depl|deform|(^|[^a-z])u([^a-z]|$)", re.IGNORECASE)


def gathered(fields: dict[str, Field]) -> dict[str, Field]:
    """Return the fields, plus one for each set of single components, such as S11, S22 and so on."""
    sets: dict[str, list[str]] = {}
    for name, field in fields.items():
        if field.width == 1 and (found := _COMPONENT.fullmatch(name)):
            sets.setdefault(found[1], []).append(name)

    vectors = {stem for stem in sets if _DISPLACEMENT.search(stem)}
    return {
        stem: joined(fields, sorted(names, key=_component) if stem in vectors else names)
        for stem, names in sets.items()
        if len(names) > (1 if stem in vectors else 2)
    } | fields


def joined(fields: dict[str, Field], names: list[str]) -> Field:
    """Return one field that has the fields of these names as its components."""

    def read() -> tuple[Floats, Mask | None]:
        values, known = zip(*(fields[name].read() for name in names), strict=True)
        masks = [mask for mask in known if mask is not None]
        return np.hstack(values), np.all(masks, axis=0) if masks else None

    return replace(fields[names[0]], width=len(names), read=read, components=tuple(names))


def telling_fields(names: Iterable[str]) -> tuple[list[str], list[str]]:
    """Pick out the names of displacement fields, and those of stress fields."""
    names = list(names)
    stems = [found[1] if (found := _COMPONENT.fullmatch(name)) else name for name in names]
    displacements, stresses = (
        [name for name, stem in zip(names, stems, strict=True) if pattern.search(stem)]
        for pattern in (_DISPLACEMENT, _STRESS)
    )
    return displacements, stresses


def choose(fields: dict[str, Field], wanted: str | None, dimension: int) -> str:
    """Return the name of the field that the user asks for, or else of the only stress."""
    widths = (6, 9) if dimension == 3 else (3, 4, 6, 9)
    if wanted:
        found = [wanted] if wanted in fields else [n for n in fields if n.lower() == wanted.lower()]
        problem = f"has no field {show(wanted)}"
    else:
        found = [
            name
            for name, field in fields.items()
            if field.width in widths and _STRESS.search(name) and not _NOT_STRESS.search(name)
        ]
        found = _one_of_several_forms(found)
        problem = "has several stress fields" if found else "has no field named as a stress tensor"
    if len(found) == 1:
        if fields[found[0]].width in widths or is_displacement(found[0], fields[found[0]]):
            return found[0]
        problem = f"has {show(found[0])}, but that is neither a stress tensor nor a displacement"
    held = "; ".join(
        f"{show(name)}, {field.width} per {'cell' if field.per_cell else 'node'}"
        for name, field in list(fields.items())[:40]
    )
    raise InputError(
        f"{problem}. It holds: {held or 'no fields'}. Choose a stress or a displacement field "
        "with --field or joint.field"
    )


def _one_of_several_forms(names: list[str]) -> list[str]:
    """Of Code_Aster's fields of one result's stress, keep the one that is nearest to the nodes."""
    forms = [_ASTER.fullmatch(name) for name in names]
    if not all(forms) or len({form[1] for form in forms if form}) != 1:
        return names
    return [min(names, key=lambda name: (_ASTER_PLACES.index(name[-4:]), "SIEF" in name))]


def is_displacement(name: str, field: Field) -> bool:
    return field.width in (2, 3) and not field.per_cell and bool(_DISPLACEMENT.search(name))


def is_padded(field: Field, values: Floats) -> bool:
    """Return whether nine numbers are a 2 × 2 tensor and five zeros, as dolfinx writes them."""
    if field.width != 9 or has_names(field) or values[:, 4:].any() or not values[:, 2:4].any():
        return False
    return bool(np.allclose(values[:, 1], values[:, 2], 0, 1e-5 * np.abs(values).max()))


def has_names(field: Field) -> bool:
    """Return whether the file says which component is which."""
    return len(field.components) == field.width and all(map(_component, field.components))


def order_of(name: str, field: Field, given: Sequence[str] | None, usual: str | None) -> list[str]:
    """Return the components of a stress field, as xx, xy and so on."""
    named = [_component(each) for each in given or field.components]
    if not (given or has_names(field)):
        assumed = (usual or "") if field.width == 6 else _OTHER_WIDTHS.get(field.width, "")
        named = [_component(each) for each in assumed.split()]
        if not named:
            example = {3: "xx yy xy", 4: "xx yy zz xy"}.get(field.width, VTK_ORDER)
            raise InputError(
                f"does not say in which order {show(name)} has its {field.width} components. "
                f'Give it with --components or joint.components, as in "{example}"'
            )
    needed = set(_OURS) if field.width > 4 else {"xx", "yy", "xy"}
    if len(named) != field.width or not all(named) or not needed <= set(named):
        raise InputError(
            f"{show(name)} has {field.width} components, which must be named once each and include "
            f"{' '.join(each for each in _OURS if each in needed)}, not "
            f"{' '.join(given or field.components)}"
        )
    return named


def in_our_order(values: Floats, order: list[str], out_of_plane: float) -> Floats:
    """Reorder stresses as xx, yy, zz, xy, yz, xz.

    A missing σ_zz is `out_of_plane` times the sum of the other two normal stresses.
    """
    stress = np.zeros((len(values), 6))
    for column, name in enumerate(order):
        stress[:, _OURS.index(name)] += values[:, column] / order.count(name)
    if "zz" not in order:
        stress[:, 2] = out_of_plane * (stress[:, 0] + stress[:, 1])
    return stress


def other_orders(order: list[str]) -> dict[str, list[int]]:
    """Return, for each other usual order of components, the permutation from this one into it."""
    return {
        other: [_OURS.index(order[other.split().index(name)]) for name in _OURS]
        for other in _USUAL_ORDERS
        if other.split() != order
    }


def _component(name: str) -> str:
    """ "SZX", "13" and "xz" are all xz. Anything else is empty."""
    found = _COMPONENT.fullmatch(name.strip())
    axes = found[2].lower().translate(str.maketrans("123", "xyz")) if found else ""
    return "".join(sorted(axes * (3 - len(axes))))
