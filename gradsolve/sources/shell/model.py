"""A user's shell model, with its welds, its forces and its loads found."""

from __future__ import annotations

import logging
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gradsolve.arrays import Mask
from gradsolve.effective.loading import Loading
from gradsolve.joints.fe_result import FeResult
from gradsolve.keys.rules import under
from gradsolve.mesh.box import Box
from gradsolve.shells.completion import completed
from gradsolve.shells.forces import Deformation
from gradsolve.shells.loads import Loads
from gradsolve.shells.names import sets_called
from gradsolve.shells.result import ShellResult
from gradsolve.shells.sheets import Sheets
from gradsolve.shells.welds import Welds
from gradsolve.sources.shell.proof import proven


def welds_in(result: ShellResult, joint: FeResult) -> Welds:
    """Find the welds of a shell result, as its case wants them."""
    logging.getLogger(__name__).info("finding the welds")
    through = np.zeros(len(result.labels), dtype=bool)
    for number, entry in enumerate(joint.welds, start=1):
        with under(f"joint.welds[{number}].through"):
            through |= bool(entry.through) and sets_called(result.sets, entry.through or "")
    sheets = Sheets.of(result.mesh, result.labels, through)
    return Welds.of(sheets, result.sets, joint.weld_leg, joint.welds)


@dataclass(frozen=True, eq=False)
class ShellModel:
    """Some welded shells under a unit of each channel of their load."""

    loading: Loading
    welds: Welds
    deformation: Deformation
    loads: Loads
    region: Box | None = None  # that is assessed, if not all

    @classmethod
    def of(
        cls, loading: Loading, result: ShellResult, welds: Welds, region: Box | None
    ) -> ShellModel:
        """Find the forces of a result. What is doubtful in it goes into the loading's account."""
        logging.getLogger(__name__).info("finding the shells' forces")
        result, sheets = result.combined(loading.service.combinations), welds.sheets
        deformation, remarks = proven(completed(result, sheets), result, sheets)
        loading = replace(loading, account=loading.account.plus(*remarks))
        return cls(loading, welds, deformation, Loads.of(deformation, result.rounding), region)

    @cached_property
    def curved(self) -> Welds:
        """The same welds on quadratic elements, which follow the smooth sheets."""
        sheets = self.welds.sheets
        if sheets.mesh.is_quadratic.all():
            return self.welds
        mesh = sheets.mesh.quadratic(sheets.directors)
        return replace(self.welds, sheets=replace(sheets, mesh=mesh))

    @cached_property
    def assessed(self) -> Mask:
        """Which stretches of weld lie in the region."""
        ends = self.welds.seams.ends
        return self.region.meets(ends) if self.region else np.ones(len(ends), dtype=bool)
