"""Use gmsh without disturbing a program that uses it too."""

import ctypes
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from typing import Any

from gradsolve.errors import ComputationError, MesherError
from gradsolve.parallel.processes import Answer, Worker, WorkerError

SYSTEM_PACKAGES = "libglu1-mesa libgl1 libxrender1 libxcursor1 libxft2 libxinerama1 libgomp1"
LONGEST_MESHING = 900  # seconds
_LOCK = threading.Lock()  # gmsh has one state for the whole process
_MESHES_HERE = threading.Event()

_OPTIONS = {
    "General.Terminal": 0,
    "General.AbortOnError": 2,
    "General.NumThreads": 1,  # meshes repeat only on one thread
    "Geometry.AutoCoherence": 0,
    "Geometry.ToleranceBoolean": 0,
    "Mesh.MaxNumThreads1D": 1,
    "Mesh.MaxNumThreads2D": 1,
    "Mesh.Algorithm": 6,
    "Mesh.ElementOrder": 1,
    "Mesh.MeshSizeExtendFromBoundary": 1,
    "Mesh.MeshSizeFactor": 1,
    "Mesh.MeshSizeFromCurvature": 0,
    "Mesh.MeshSizeFromPoints": 0,
    "Mesh.MeshSizeMax": 1e22,
    "Mesh.MeshSizeMin": 0,
    "Mesh.RandomSeed": 1,
    "Mesh.RecombineAll": 0,
    "Mesh.Smoothing": 1,
    "Mesh.SubdivisionAlgorithm": 0,
}


def is_gmsh_error(error: Exception) -> bool:
    """Return whether gmsh has raised it. It raises nothing more specific than Exception."""
    return type(error) is Exception


@contextmanager
def errors_logged(gmsh: Any) -> Iterator[None]:
    """Let an error stop the meshing without raising, so the caller must check what was meshed.

    After raising, the mesher stays locked against another try. On its threads, it ends the process.
    """
    gmsh.option.setNumber("General.AbortOnError", 1)
    try:
        yield
    finally:
        gmsh.option.setNumber("General.AbortOnError", _OPTIONS["General.AbortOnError"])


def import_gmsh() -> Any:
    """Return the gmsh module, or an error that names what it lacks."""
    try:
        import gmsh
    except OSError as error:
        raise ComputationError(
            f"gmsh cannot start: {error}. On Debian or Ubuntu, run: apt install {SYSTEM_PACKAGES}"
        ) from error
    return gmsh


def _start(gmsh: Any) -> None:
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    # gmsh resets SIGPIPE, so that writing to a closed pipe would end the whole process. Python
    # sets signals on its main thread only, but C does so on any.
    if sys.platform != "win32" and signal.getsignal(signal.SIGPIPE) == signal.SIG_IGN:
        ctypes.CDLL(None).signal(int(signal.SIGPIPE), ctypes.c_void_p(int(signal.SIG_IGN)))


def mesh_here() -> None:
    """Let this process mesh solids itself. Only for a worker, which is ended if it hangs."""
    import_gmsh()
    _MESHES_HERE.set()


def meshes_here() -> bool:
    """Return whether this process may mesh a solid itself."""
    return _MESHES_HERE.is_set() and not is_taken()


def is_taken() -> bool:
    """Return whether the user's program has gmsh open, and so may have set any of its options."""
    with _LOCK:
        gmsh = sys.modules.get("gmsh")
        return bool(gmsh and gmsh.isInitialized())


@contextmanager
def new_model() -> Iterator[Any]:
    """Open gmsh with an empty model and our options. Use another process if gmsh `is_taken`.

    gmsh starts afresh each time, since the last model's options and size would change the mesh.
    """
    gmsh = import_gmsh()
    with _LOCK:
        _start(gmsh)
        for name, value in _OPTIONS.items():
            gmsh.option.setNumber(name, value)
        gmsh.model.add("gradsolve")
        try:
            yield gmsh
        except Exception as error:
            if not is_gmsh_error(error):
                raise
            raise MesherError(str(error)) from error
        finally:
            gmsh.model.remove()
            gmsh.finalize()


@contextmanager
def apart(
    seconds: float, job: Callable[..., Answer], *arguments: Any
) -> Iterator[Callable[[], Answer]]:
    """Start a job for gmsh in a process of its own. The block gets a function that waits for it."""
    try:
        with closing(Worker()) as worker, worker.running(seconds, job, *arguments) as wait:
            yield wait
    except WorkerError as error:
        raise MesherError(str(error)) from None
