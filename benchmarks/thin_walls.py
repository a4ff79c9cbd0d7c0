"""The steps of the iterative solver in bending, over those in tension, on walls of 2 to 20 mm."""

import tempfile
from pathlib import Path
from unittest.mock import patch

import gradsolve as gs
from benchmarks import structure_models as models
from benchmarks.structures import quiet
from benchmarks.timing import timed
from gradsolve.linalg.gauss_seidel import Sweeps
from tests.cad_models import saved

WALLS = (2, 3, 5, 8, 12, 20)  # mm


def counted(job):
    """The job's result, and the steps of each elastic solve in it. Each has one backward sweep."""
    steps, sweep = {}, Sweeps.sweep

    def sweeping(self, forward, *given, **named):
        steps[self] = steps.get(self, 0) + (not forward and self._width == 3)
        sweep(self, forward, *given, **named)

    with patch.object(Sweeps, "sweep", sweeping):
        result = job()
    return result, [count for count in steps.values() if count]


def cantilever(path, force):
    joint, load = gs.Cad(file=path), gs.Load(faces={"at": {"x": 100}, "force": force})
    return timed(lambda: counted(lambda: gs.assess(joint, load, supports=[{"at": {"x": -100}}])))


def main():
    print("The boss as a cantilever: the steps on each mesh of its assessment")
    with tempfile.TemporaryDirectory() as name:
        for wall in WALLS:
            with quiet():
                path = saved(Path(name, f"boss-{wall}.step"), models.boss, wall)
            ((_, pulled), one), ((_, bent), other) = (
                cantilever(path, force) for force in ([8000 * wall, 0, 0], [0, 0, 10 * wall**2])
            )
            means = [sum(steps) / len(steps) for steps in (pulled, bent)]
            print(
                f"  {wall:2} mm: tension {pulled} in {one:.1f} s, bending {bent} in {other:.1f} s. "
                f"{means[1] / means[0]:.2f} times the mean. Target: 1.3",
                flush=True,
            )
