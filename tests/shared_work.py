"""Do each costly job once, for all tests and in all of pytest's workers."""

import fcntl
import hashlib
import pickle
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import gradsolve as gs
from gradsolve.files import replacing
from gradsolve.geometry.plane.triangles import triangulate
from gradsolve.geometry.session import apart
from gradsolve.method import assess


class SharedWork:
    """It keeps the answers of jobs in a folder. Its methods stand in for the product's."""

    def __init__(self, folder):
        self._folder = folder

    def assess(self, joint, load=None, **parts):
        case = gs.Case.of(joint, load, parts)
        if case.joint.dimension == 2 or case.joint._has_own_shape() or case.load.varies:
            return assess(case)
        tables = case.to_table()
        if "file" in tables["joint"]:
            tables["joint"]["file"] = case.joint.file.read_bytes()
        return replace(self._once(repr(tables), partial(assess, case)), case=case)

    def triangulate(self, pieces, graded=False):
        key = replace(pieces), graded  # the copy has none of the drawing's cached properties
        return self._once(key, partial(triangulate, pieces, graded))

    @contextmanager
    def apart(self, seconds, job, shape, max_unknowns, folder):
        """Mesh a solid. `folder` has the copy of its CAD file, if it has one."""

        def mesh():
            with apart(seconds, job, shape, max_unknowns, folder) as wait:
                return wait()

        files = [path.read_bytes() for path in folder.iterdir()]
        yield partial(self._once, (shape, max_unknowns, files), mesh)

    def _once(self, key, job):
        """Return the job's answer. If another worker is at the same job, wait for it."""
        path = self._folder / hashlib.sha256(pickle.dumps(key)).hexdigest()
        with path.with_suffix(".lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not path.exists():
                with replacing(path) as draft:
                    draft.write_bytes(pickle.dumps(job()))
        return pickle.loads(path.read_bytes())
