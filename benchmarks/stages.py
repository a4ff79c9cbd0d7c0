"""Where the time of an assessment goes, and each kernel beside scikit-fem's plain form."""

import cProfile
import pstats
from functools import partial

import numpy as np
import skfem
from skfem.helpers import dot, grad

import gradsolve as gs
from benchmarks.timing import REFERENCE, agree, in_pairs, report, seconds
from gradsolve.fem.assembly import Assembler
from gradsolve.mesh.elements import quadrature
from gradsolve.mesh.scikit import basis_on
from gradsolve.method import equivalent_stress

STAGES = {
    "mesh": ("coarse.py", "coarse_mesh"),
    "find the sites": ("model.py", "build_model"),
    "grade": ("grading.py", "mesh"),
    "elasticity": ("solvers.py", "driven"),
    "smoothing matrix": ("solvers.py", "smoothing"),
    "smooth": ("smoother.py", "stresses"),
    "find the peaks": ("maxima.py", "site_maxima"),
}


def stages(path):
    case, profile = gs.read_case(REFERENCE / path), cProfile.Profile()
    gs.assess(case)
    result = profile.runcall(gs.assess, case)
    stats = pstats.Stats(profile)
    spent = {
        (file.rpartition("/")[2], name): row[3] for (file, _, name), row in stats.stats.items()
    }
    shares = (f"{stage} {spent[key] / stats.total_tt:.0%}" for stage, key in STAGES.items())
    print(f"{path}, {stats.total_tt:.2f} s: {', '.join(shares)}")
    return result.solution.stresses.stress


def kernels(stress):
    """Of a plane mesh. `benchmarks.solves` has the stiffness."""
    mesh, law = stress.mesh, stress.elasticity
    plain, assembler = basis_on(mesh, quadrature(2)).mesh, Assembler(mesh)
    principal = partial(equivalent_stress, "principal")

    def source():
        vectors = skfem.Basis(plain, skfem.ElementVector(skfem.ElementTriP2()), intorder=4)
        (xx, xy), (yx, yy) = vectors.interpolate(stress.values.ravel()).grad
        pressure, radius = law.lame * (xx + yy), law.shear * np.hypot(xx - yy, xy + yx)
        local = np.maximum(pressure + law.shear * (xx + yy) + radius, pressure)
        scalars = vectors.with_element(skfem.ElementTriP2())
        return skfem.LinearForm(lambda v, w: w.local * v).assemble(scalars, local=local).sum()

    form = skfem.BilinearForm(lambda u, v, _: u * v + 0.04 * dot(grad(u), grad(v)))
    own, other = in_pairs(
        lambda: Assembler(mesh).smoothing(0.2),
        lambda: form.assemble(skfem.Basis(plain, skfem.ElementTriP2(), intorder=4)),
        5,
    )
    report("  smoothing matrix, against scikit-fem", seconds(own), seconds(other))
    own, other = in_pairs(lambda: assembler.source(stress, principal)[0].sum(), source, 5)
    agree(own[0][0], other[0][0], 1e-8)
    report("  σ_eq source, against scikit-fem", seconds(own), seconds(other))


def main():
    kernels(stages("plane/unequal-plates-2.toml"))
    stages("solid/longitudinal-stiffener.toml")
