# %% [markdown]
# # Your own result under a measured history
#
# A machine's frame has a stiffener welded across a plate of 12 mm. You have an everyday
# finite-element model of it, and a minute of strain gauge readings from service. The machine must
# run for 7000 hours. Will the weld last?
#
# ## The result
#
# [`tee.frd`](tee.frd) is a plane section through half the joint, solved by CalculiX on elements of
# 2 mm. It has two steps: 100 MPa of tension in the plate, and 100 MPa of bending. What matters is
# that it holds the **displacements** as well as the stresses. From them gradsolve rebuilds the
# model, and refines it round the weld. [Other formats](../../docs/fe-results.md) work alike.

# %%
from dataclasses import replace
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import gradsolve as gs

here = Path(globals().get("__file__", "")).parent  # the folder of this script or notebook
model = gs.FeResult(file=here / "tee.frd")
print(gs.assess(replace(model, step=1)))

# %% [markdown]
# `notch 1` is the weld's *toe*, where its face meets the plate. Under 100 MPa of tension it has
# the [effective stress](../../docs/theory.md) above. Check the notes: a result file has no material
# and no supports, so gradsolve has inferred them.
#
# ## The history
#
# [`gauges.csv`](gauges.csv) is laid out as a logger writes it, though its numbers are made up. Two
# bridges of gauges on the plate, well away from the weld, give its axial and its bending strain.

# %%
time, axial, bending = np.loadtxt(
    here / "gauges.csv", delimiter=";", skiprows=1, unpack=True, encoding="utf-8"
)
figure, axes = plt.subplots(figsize=(9, 2.6), layout="constrained")
axes.plot(time, axial, label="Axial")
axes.plot(time, bending, label="Bending", linewidth=0.8)
axes.set(xlabel="Time, s", ylabel="Strain, µm/m")
axes.legend(loc="upper right", ncols=2)
figure.savefig("gauges.png", dpi=160)

# %% [markdown]
# Each step of the result is a *load case*, and each column of the history says how much of it acts
# at each instant. In steel 1 µm/m is 0.206 MPa, and a step is 100 MPa, which gives the scale.
#
# One *pass* is one run through the history, here a minute. gradsolve counts its cycles by the
# rainflow method, and adds up the share of the life that each one uses. That is Miner's sum, or
# the *damage*. The two strains do not rise and fall together, so we allow a sum of 0.5, not 1.

# %%
load = gs.Load(
    history=here / "gauges.csv",
    columns={"step_1": "Axial", "step_2": "Bending"},
    scales={"step_1": 0.206 / 100, "step_2": 0.206 / 100},
    repeating=True,
    passes=7000 * 60,
)
design = gs.Design(allowed_damage=0.5)
result = gs.assess(model, load, design=design)
print(result)
result.plot("service.png")

# %% [markdown]
# We have met [the first warning](../../docs/messages.md#out-of-phase) with the lower sum.
# [The second](../../docs/messages.md#life-above-band) says that the S-N curve is extended beyond
# its tests. By default it goes on with the same slope, which is the safe side.
#
# ## What the coarse mesh would have said
#
# `refine=False` takes the mesh as it is, as gradsolve must if a file has no displacements.

# %%
coarse = gs.assess(replace(model, refine=False), load, design=design)

print("The coarse mesh warns:", coarse.warning_codes[0])
verdicts = {True: "passes", False: "fails", None: "is inconclusive"}
for name, each in (("As it is", coarse), ("Refined", result)):
    hours = each.damage.passes_to_failure / 60
    print(f"{name}: {round(hours, -2):.0f} hours. It {verdicts[each.passed]}.")
print(f"To last, the stress must fall by {1 - 1 / result.utilisation:.0%}.")

# %% [markdown]
# ## The decision
#
# **Do not release the frame for 7000 hours.** Limit it to 4400 hours, or lower the stress in the
# plate by a seventh. The coarse mesh alone gives nearly twice the life, and is inconclusive.
#
# [Service loads](../../docs/service-loads.md) covers spectra and safety factors, and
# [tables](../../docs/tables.md) how loggers' files are read.
