"""The method's own criterion: the crack starts where the range of σ_eff is largest."""

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.criteria.criterion import Criterion
from gradsolve.effective.maxima import SiteMaxima
from gradsolve.effective.smoother import Smoother, Stresses
from gradsolve.geometry.model import Model


class LargestRange(Criterion):
    """Judge σ_eff itself, under a load whose channels keep in proportion."""

    measure = "stress"

    def fields(self, smoother: Smoother, model: Model) -> Floats:
        """Smooth nothing more, since every mesh has σ_eff already."""
        return np.empty((0, len(smoother.channels[0].mesh.points)))

    def maxima(
        self, ranges: SiteMaxima, stresses: Stresses, fields: Floats, before: SiteMaxima | None
    ) -> SiteMaxima:
        return ranges

    def severities(
        self, stresses: Stresses, smoother: Smoother, model: Model, nodes: Ints
    ) -> Floats:
        return stresses.effective[nodes]

    def is_absolute(self, model: Model) -> bool:
        return not self.gains(model)
