"""Shell models against their solid twins: a random trial, with the shells at two sizes."""

import subprocess
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

import gradsolve as gs
from benchmarks.structures import quiet
from benchmarks.validation.markdown import difference, section, table
from tests.shell_models import random_structure

SEEDS = range(400, 420)  # the method was tuned on lower seeds, and the solid's radius on 414
LIMIT = 0.05
RIVAL = 0.02  # a site of the twin that is this near its peak is as good as that peak


def at_welds(case):
    """The sites on the welds, worst first; and whether the result is conclusive."""
    result = gs.assess(case)
    if not result.peak.description:  # plain plate has more, so no weld has been converged
        result = gs.assess(replace(case, analysis={"sites": 2}))
    return [x for x in result.sites if x.description], result.conclusive


def twin_of(seed):
    with tempfile.TemporaryDirectory() as folder:
        with quiet():
            case = random_structure(seed).twin(Path(folder))
        return at_welds(case)[0]


def shells_of(seed, scale=1.0):
    """The peak of the shell model, whose elements are scaled; and whether it is conclusive."""
    whole = random_structure(seed)
    structure = replace(whole, size=scale * whole.size, round_tube=round(whole.round_tube / scale))
    with tempfile.TemporaryDirectory() as folder:
        try:
            file = structure.solved(Path(folder))
        except subprocess.CalledProcessError:  # CalculiX refuses a quadrilateral of gmsh's
            file = replace(structure, element="S6").solved(Path(folder))
        joint = gs.FeResult(file=file, weld_leg=whole.leg)
        sites, is_conclusive = at_welds(gs.Case(joint=joint, load={}))
    return sites[0], is_conclusive


def trial(seed):
    return twin_of(seed), shells_of(seed), shells_of(seed, 0.5)


def is_same_site(ours, sites):
    """Whether a peak is at that toe or root of that weld at which the twin has its own."""
    least = (1 - RIVAL) * sites[0].effective_stress_range
    return any(x.description == ours.description for x in sites if x.effective_stress_range > least)


def shell_models(each=map):
    """`each` maps a function over its arguments, and may do so in parallel."""
    rows, errors, moves, good = [], [], [], 0
    for seed, (sites, (ours, sure), (finer, too)) in zip(SEEDS, each(trial, SEEDS), strict=True):
        structure, truth = random_structure(seed), sites[0].effective_stress_range
        value, halved = ours.effective_stress_range, finer.effective_stress_range
        errors.append(value / truth - 1)
        moves.append(abs(halved / value - 1))
        same = is_same_site(ours, sites)
        good += sure and same and abs(errors[-1]) <= min(LIMIT, ours.error_estimate)
        sure = sure and too
        base, *_, part = structure.members
        kinds = f"{part.bar.kind} on {'girder' if base.name == 'TOP' else base.bar.kind}"
        site = ours.feature + ", not the twin's" * (not same) + ", inconclusive" * (not sure)
        rows.append(
            (
                f"{seed}: {kinds}",
                f"{structure.element}, {structure.size:.1f} t",
                site,
                f"{truth:.1f}",
                difference(value, truth),
                f"{100 * ours.error_estimate:.1f} %",
                difference(halved, value),
            )
        )
    head = "Seed", "Shells", "Site", "Twin, MPa", "Difference", "Estimate", "Halved"
    return section(
        "Shell models",
        """`tests/shell_models.py` draws plates, girders and tubes, with plates and tubes that stand
        on them. CalculiX solves each as shells, with no welds. Its *twin* is the same structure as
        solid parts, which gradsolve welds and solves whole. The worst weld of each counts, even if
        plain plate has more. The last column has the change when the shells are half as long.
        A mesh that CalculiX refuses is made again of S6.""",
        table(head, rows),
        f"""Of these {len(rows)}, {good} are conclusive, at the same toe or root as the twin, and
        within both 5 % and their estimate. The differences run from {100 * min(errors):+.1f} to
        {100 * max(errors):+.1f} %, with a mean of {100 * np.mean(errors):+.1f} %. Halving moves a
        peak by {100 * max(moves):.1f} % at the most. The radius of the solids was chosen on the
        seed 414. Nothing else was fitted to these seeds.""",
    )
