"""Fill skins with tetrahedra, in processes that gmsh may crash."""

import threading
from contextlib import ExitStack, closing

import numpy as np

from gradsolve.arrays import Floats, Ints
from gradsolve.errors import MesherError
from gradsolve.geometry.meshing.cavities import fill
from gradsolve.mesh.rows import by_label
from gradsolve.parallel.processes import Worker, WorkerError
from gradsolve.skins.skin import Skin

_SECONDS, _TRIANGLES_PER_SECOND = 30, 500  # that a fill may take, at far below gmsh's usual rate


class Filler(ExitStack):
    """Keeps a process for each thread, until the block ends."""

    def __init__(self) -> None:
        super().__init__()
        self._workers: dict[int, Worker] = {}

    def fill(self, skin: Skin) -> tuple[Floats, Ints]:
        """Return the points and the tetrahedra inside a skin. Its own points come first."""
        if (thread := threading.get_ident()) not in self._workers:
            self._workers[thread] = self.enter_context(closing(Worker()))
        shells = by_label(np.arange(len(skin.triangles)), skin.pieces())
        shells.sort(key=lambda shell: -np.ptp(skin.centres[shell], axis=0).sum())
        seconds = _SECONDS + len(skin.triangles) / _TRIANGLES_PER_SECOND
        job = fill, skin.points, [skin.triangles[shell] for shell in shells]
        try:
            with self._workers[thread].running(seconds, *job) as wait:
                return wait()
        except (WorkerError, MesherError) as error:  # gmsh may be left in any state
            self._workers.pop(thread).close()
            raise MesherError(error.args[0]) from None
