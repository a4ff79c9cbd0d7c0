# %% [markdown]
# # From a shell deck to the leg that lasts
#
# A bar hangs from a short welded girder, and lifts 40 kN. It must do so 100 times a day for ten
# years. The designer has solved it as shells, with no welds, and means to write "4 mm fillets" on
# the drawing. Will they do?
#
# ## The deck and its result
#
# [`hanger.inp`](hanger.inp) is an ordinary CalculiX deck, with elements of twice the web's
# thickness and a set for each plate. Both ends of the girder are fixed. `ccx hanger` solves it, and
# writes [`hanger.frd`](hanger.frd). The deck asks for displacements (`*NODE FILE` with `U`) and for
# stresses (`*EL FILE` with `S`). Keep it beside the result, since it has the names and thicknesses.
#
# With no leg, gradsolve lists the welds that it has found. So does `gradsolve run hanger.frd`.

# %%
from dataclasses import replace
from pathlib import Path

import gradsolve as gs

here = Path(globals().get("__file__", "")).parent  # the folder of this script or notebook
shells = gs.FeResult(file=here / "hanger.frd")
try:
    gs.assess(shells)
except gs.InputError as question:
    print(str(question).split("\n\n")[1])

# %% [markdown]
# The bar is in line with the web, so the two make a *cross* with the bottom flange. The deck's sets
# show that the flange goes through. Check such a list against the drawing: a weld can be
# [made otherwise, left out or added](../../docs/shells.md#one-weld-at-a-time).
#
# ## Fillets of 4 mm
#
# The result's one step is the load *range*, from the empty hook to the full one.

# %%
lifts = gs.Load(cycles=100 * 365 * 10)
drawn = gs.assess(replace(shells, weld_leg=4), lifts)
print(drawn)
drawn.plot("four.png")

# %% [markdown]
# Every weld has a value along its length, which is estimated from the forces in the shells. Only
# the bar's weld could govern, so gradsolve has built a welded solid round it, and converged that.
# The crack starts at a *toe*, on a corner of the bar, and comes too early.
#
# ## A larger leg, for that weld alone
#
# A larger weld spreads the bar's force. The shells know nothing of the leg, so a sweep needs no new
# solve of them. The girder's long welds stay at 4 mm.

# %%
joint = replace(shells, weld_leg=4, welds=[{"parts": ["hanger", "bottom"], "leg": 4}])
legs = gs.sweep(gs.Case(joint=joint, load=lifts), {"joint.welds[1].leg": [5, 6, 7, 8]})
for row in legs.rows:
    stress, life = row["effective_stress_range"], round(row["design_life"], -4)
    verdict = "lasts" if row["passed"] else "fails"
    print(f"Leg {row['joint.welds[1].leg']} mm: {stress:.0f} MPa, {life:.0f} lifts. It {verdict}.")

# %% [markdown]
# ## The decision
#
# **Weld the bar with a leg of 6 mm, and the girder with 4 mm.** That leaves little margin, since
# the stress has an estimated error of 6 %. [Safety factors](../../docs/service-loads.md) add one.
#
# [Shell models](../../docs/shells.md) has the formats and the limits. A
# [search](../../docs/sweeps.md) finds the leg itself.
