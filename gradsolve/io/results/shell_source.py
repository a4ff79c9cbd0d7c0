"""Make a shell result ready to assess; or list its welds, if the case does not size them."""

from dataclasses import replace

import numpy as np

from gradsolve.arrays import Mask
from gradsolve.case.case import Case
from gradsolve.effective.loading import Loading
from gradsolve.errors import InputError, place
from gradsolve.files import about
from gradsolve.geometry.thickened.plans import assembly_of, plans_of
from gradsolve.io.results.contents import Contents
from gradsolve.io.results.load_cases import about_modes, load_cases_in
from gradsolve.io.results.shell_reading import ShellReading
from gradsolve.joints.fe_result import FeResult
from gradsolve.mesh.box import Box
from gradsolve.messages import Message
from gradsolve.shells.welds import Welds
from gradsolve.sources.shell.model import ShellModel, welds_in

SHELL_TOLERANCE = 0.02  # by default. The step from shell to solid has as large an error
_MOST_LISTED = 60


def shell_model(
    case: Case, joint: FeResult, contents: Contents, chosen: list[Mask]
) -> ShellModel | list[Message]:
    """Read the `chosen` elements as shells; or say why they are to be taken as they are."""
    loading, steps = load_cases_in(case, joint, contents)
    with about(joint.file or "the result"):
        reading = ShellReading(case, joint, contents, chosen)
        may_stay = reading.is_expanded and not joint._has_shell_keys
        if may_stay and not (joint.refine and any("DISP" in x for x in contents.steps.values())):
            return []
        result = reading.result(steps)
        welds = welds_in(result, joint)
        region = Box(np.array(joint.region.corners(3))) if joint.region else None
        if not (region.meets(welds.seams.ends).any() if region else welds.each):
            reasons = [x for x in reading.remarks if isinstance(x, Message)]
            reasons = [x for x in reasons if x.code == "shell-section"]
            if may_stay or (reading.is_expanded and reasons):
                return reasons
            raise InputError(
                f"has shell elements, but no weld{' in joint.region' * bool(welds.each)}: no "
                "sheets meet there in common nodes. Add a butt weld in joint.welds"
            )
        if any(x.leg is None and (x.needs_leg or not joint._has_shell_keys) for x in welds.each):
            raise InputError(_listing(welds))
        if not joint.refine:
            raise InputError("has shells, whose welds need solids, so joint.refine cannot be false")
        loading = Loading.harmonic(case) if reading.values.harmonic else loading
        analysis = replace(
            case.analysis,
            state="plane_strain",
            tolerance=case.analysis.tolerance or SHELL_TOLERANCE,
        )
        ignored = ["analysis.state is ignored, since the result is of shells."] * (
            case.analysis.state != analysis.state
        )
        remarks = [*about_modes(case, joint, contents), *contents.notes, *reading.remarks, *ignored]
        loading = replace(
            loading,
            case=replace(loading.case, analysis=analysis),
            account=loading.account.plus(*remarks),
        )
        return ShellModel.of(loading, result, welds, region)


def _listing(welds: Welds) -> str:
    """Return a table of the welds, and the question for their size."""
    titles, count = assembly_of(welds).titles, len(welds.each)
    rows = [("Weld", "Parts", "Joint", "Sides", "Seam, mm", "Point on it, mm")]
    for weld, own, plan in zip(
        welds.each[:_MOST_LISTED], welds.rows, plans_of(welds).values(), strict=False
    ):
        sides = " or ".join(map(str, np.unique(welds.sides[own].sum(axis=1))))
        name, numbers = "–".join(titles[k] for k in plan.bodies), ", ".join(map(str, plan.bodies))
        rows.append(
            (
                name,
                numbers,
                weld.joint,
                sides,
                f"{welds.seams.lengths[own].sum():.0f}",
                place(plan.position),
            )
        )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    lines += [f"and {count - _MOST_LISTED} more"] * (count > _MOST_LISTED)
    return (
        f"is a shell model with {count} weld{'s' * (count > 1)}, whose size it does not show:\n\n"
        + "\n".join(lines)
        + "\n\nGive their leg, mm, with --weld-leg or joint.weld_leg. joint.welds changes one weld"
    )
