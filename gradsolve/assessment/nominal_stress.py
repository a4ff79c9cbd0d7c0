"""The nominal stress and the code's detail at a site, as the joint answers for them."""

from dataclasses import replace

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.case.case import Case
from gradsolve.effective.loading import Loading
from gradsolve.errors import InputError
from gradsolve.keys.rules import show
from gradsolve.welds.details import EUROCODE, Detail
from gradsolve.welds.notches import Notch
from gradsolve.welds.sites import NamedSite


def nominal_stress(loading: Loading, site: Notch, points: Floats) -> tuple[Floats, Floats] | str:
    """Return the nominal stress at some points of a site, or why the joint has none.

    It is that in the throat at a root, and else that in the plate. The normal stress, (points,
    channels), and the shear along the weld, (channels,), are for a unit of each channel.
    """
    joint, rows = loading.case.joint, []
    rule = joint.stress_in_throat if site.kind == "root" else joint.stress_at_toe
    for load in loading.loads.values():
        answer = rule(site, load, points.copy()) if joint._holds(rule) else "its shape is your own"
        if isinstance(answer, str):
            return answer
        try:
            across, along = answer
            row = np.append(np.broadcast_to(across, len(points)), float(along))
            rows.append(np.asarray_chkfinite(row, dtype=float))
        except (TypeError, ValueError):
            raise InputError(
                f"{type(joint).__name__}.{rule.__name__} must return a finite normal stress, or "
                f"one for each point, and a shear stress; or else a text. It gave {show(answer)}"
            ) from None
    channels = loading.service.combinations @ rows
    return channels[:, :-1].T, channels[:, -1]


def detail_of(case: Case, site: NamedSite) -> Detail | str:
    """Return the joint's detail at a site, with any factor for thickness; or why there is none."""
    if not isinstance(detail := case.joint.detail_at(site), Detail):
        return str(detail)
    if detail.source.startswith(EUROCODE) and case.material.metal != "steel":
        return "the built-in classes are for steel"
    if not (size := detail._size_factor) or case.design.thickness_exponent:
        return replace(detail, _size_factor=None)
    name = f"{detail.name}, times {size:.3f} for its thickness" if size < 1 else detail.name
    return replace(detail, fat_class=round(detail.fat_class * size, 1), name=name)
