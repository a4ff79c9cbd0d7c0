"""python -m benchmarks.validation: rerun all reproductions, and rewrite docs/validation.md."""

from benchmarks.timing import ROOT
from benchmarks.validation import (
    cracks,
    frames,
    mode_three,
    notches,
    plane_joints,
    published_series,
    reliability,
    shells,
    solids,
    trials,
    tubular,
    weld_shapes,
)

INTRODUCTION = """# Validation

Does gradsolve solve its equations rightly? This page sets it against closed forms, published
values and another solver. Whether real joints last as it says is [the evidence](evidence.md).

*Independent* values come from NGSolve, with elements of order 4. An *estimate* is the error that
gradsolve states for itself. [The theory](theory.md) explains the symbols. The figures of
[the sources](sources.md) were not available, so no test point is plotted that is not in their
tables. `make validate` computes every number on this page and rewrites it.
"""
SECTIONS = (
    notches.length_ratios,
    notches.sharp_notch,
    notches.sector_and_joint,
    plane_joints.references,
    plane_joints.unequal_plates,
    plane_joints.bent_tee,
    weld_shapes.shapes,
    weld_shapes.noisy_scans,
    published_series.table_two,
    published_series.collapse,
    solids.families,
    trials.solids,
    trials.decks,
    frames.frames,
    shells.shell_models,
    mode_three.shear_along_the_weld,
    mode_three.both_criteria,
    tubular.hot_spots,
    cracks.references,
    cracks.weight_functions,
    reliability.closed_form,
    reliability.surrogates,
)

parts = [INTRODUCTION]
for section in SECTIONS:
    print(section.__name__, flush=True)
    parts.append(section().strip() + "\n")
(ROOT / "docs" / "validation.md").write_text("\n".join(parts), encoding="utf-8")
