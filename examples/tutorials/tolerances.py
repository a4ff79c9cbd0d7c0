# %% [markdown]
# # Which tolerance is worth tightening?
#
# A workshop joins plates of 14 mm to a cross plate with fillet welds. No two joints are equal: the
# legs and the angles of the welds vary, and the two plates are seldom in line. A jig would halve
# that offset, and a welding robot the scatter of the welds. We can pay for one of them. At most
# 2.3 % of the joints may fail within two million cycles.
#
# ## The joints as they are made
#
# Each key that scatters gets a distribution, by its mean and its standard deviation. The load
# scatters too. The default band scatters too little to give a probability, so we take
# [the S-N curves that are fitted to public tests](../../docs/reliability.md#the-curves).

# %%
import gradsolve as gs

case = gs.Case(
    joint=gs.LoadCarryingCruciform(thickness=14, cross_thickness=14, weld_leg=14, penetration=4),
    load=gs.Load(membrane=42, cycles=2e6),
    design=gs.Design(curve="public_tests"),
)
as_made = {
    "joint.weld_leg": "normal(14, 1)",
    "joint.flank_angle": "normal(45, 4)",
    "joint.offset": "normal(0, 1.6)",
}
load = {"load.membrane": "lognormal(42, 4)"}
whole = gs.reliability(case, as_made | load, solves=70)
print(whole)

# %% [markdown]
# Seventy solves have taught a *surrogate* the stress at each toe and root, and that stands in for
# thousands of joints. Too many of those fail. *Sobol' indices* share out the scatter among its
# causes, and most of it is the curve's. That is the scatter of real welds of one nominal shape,
# which no tolerance on our three keys removes.
#
# The warning matters: the tests behind the curve had uneven welds too, so a part of ours counts
# twice. That errs on the safe side, so we keep both.
#
# ## The shapes alone
#
# To compare the keys, we leave out the scatter of the curve and of the load.

# %%
shapes = gs.reliability(case, as_made, solves=70, curve_scatter=False)
shapes.plot("shapes.png")

# %% [markdown]
# The offset causes nearly all that is left. An index says what scatters, though, and not what a
# tighter tolerance gains. So we halve each deviation in turn, with all scatter counted again.

# %%
halved = {
    "joint.weld_leg": "normal(14, 0.5)",
    "joint.flank_angle": "normal(45, 2)",
    "joint.offset": "normal(0, 0.8)",
}
studies = {
    key: gs.reliability(case, as_made | load | {key: halved[key]}, solves=70) for key in halved
}
gains = {key: x.life_at(0.977) / whole.life_at(0.977) - 1 for key, x in studies.items()}
aligned = studies["joint.offset"]
for key, study in studies.items():
    failing = study.probability_of_failure
    print(f"{key:<18} {failing:.1%} fail; the design life is {1 + gains[key]:.2f} times as long")

# %% [markdown]
# ## The decision
#
# **Buy the jig.** Halving the offset brings the joints within 2.3 %. The robot would change almost
# nothing, as far as legs and angles go. If its toes are better in other ways, only
# [tests](../../docs/calibration.md) can show that.
