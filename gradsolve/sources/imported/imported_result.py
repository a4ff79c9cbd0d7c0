"""What the sources from another program's result share: its stresses, and its many notches."""

from abc import ABC
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.case.account import Account
from gradsolve.criteria.criterion import Criterion
from gradsolve.criteria.site_curves import treatment_of
from gradsolve.effective.maxima import SiteMaxima
from gradsolve.effective.smoother import Smoother, Stresses
from gradsolve.fem.solvers import Solver
from gradsolve.fem.stress import Stress
from gradsolve.mesh.mesh import NONE
from gradsolve.messages import Message
from gradsolve.sources.imported import mesh_checks
from gradsolve.sources.imported.user_result import Imported
from gradsolve.sources.source import Source
from gradsolve.welds.weld import among

_MOST_NOTCHES = 20  # of each kind, that become sites


@dataclass(frozen=True, eq=False)
class ImportedResult(Source, ABC):
    """What the two sources from another program's result have in common."""

    given: Imported
    channels: Sequence[Stress]  # for a unit of each, as the result gives them on the model's mesh
    self_contained = False

    def stress(self, solver: Solver) -> Sequence[Stress]:
        return self.channels

    def narrowed(self, criterion: Criterion, stresses: Stresses, smoother: Smoother) -> Self:
        """Keep the notches that rank highest, and number them by their rank.

        Roots, toes and other notches may be on different curves, so the worst of each kind stay.
        """
        model, lines = self.model, self.model.mesh.notch_lines
        if not len(nodes := np.flatnonzero(lines != NONE)):
            return self
        severities = criterion.severities(stresses, smoother, model, nodes)
        highest = np.zeros((lines.max() + 1, 2))  # σ_eff breaks ties
        np.maximum.at(
            highest, lines[nodes], np.column_stack([severities, stresses.effective[nodes]])
        )
        ranked = sorted((x.line for x in model.notches), key=lambda line: tuple(-highest[line]))
        treated = model.toes if treatment_of(self.case) else frozenset()
        kinds: dict[tuple[bool, bool], list[int]] = {}
        for line in ranked:
            kinds.setdefault((line in model.roots, line in treated), []).append(line)
        most = _MOST_NOTCHES if treated or self.case._sn_curve_of_roots else 1
        kept = self._rivals(criterion, nodes, severities).union(
            ranked[:_MOST_NOTCHES], *(kind[:most] for kind in kinds.values())
        )
        return self._with_notches([line for line in ranked if line in kept])

    def element_size(self, maxima: SiteMaxima, key: int) -> float:
        return mesh_checks.element_size(self.model.mesh, key, maxima)

    def _rivals(self, criterion: Criterion, nodes: Ints, severities: Floats) -> set[int]:
        """Return the notch lines that could govern on a finer mesh, if there will be one."""
        return set()

    def _with_notches(self, lines: list[int]) -> Self:
        """Return the source with only these notch lines, named by their order."""
        by_line = {notch.line: notch for notch in self.model.notches}
        notches = tuple(
            replace(by_line[x], name=f"notch {k}") for k, x in enumerate(lines, start=1)
        )
        model = replace(self.model, notches=notches, welds=among(self.model.welds, notches))
        return replace(self, model=model)

    def _saying(self, warnings: Iterable[Message], notes: Iterable[str]) -> Self:
        """Return the source with more warnings and notes in the account of its input."""
        said = self.loading.account
        account = Account(said.columns, (*said.notes, *notes), (*warnings, *said.warnings))
        return replace(self, loading=replace(self.loading, account=account))
