"""Compile the usual kernels once, so that the tests' processes do not each do it."""

import gradsolve as gs
from gradsolve.fem.warm_up import load_solvers, load_the_rest
from gradsolve.geometry.coarse import coarse_mesh

load_solvers()
load_the_rest()
for name in ("examples/service", "round_stiffener"):
    gs.assess(gs.read_case(f"geometries/{name}.toml"))
coarse_mesh(gs.Cad(file="geometries/examples/post.step", weld_leg=5).shape(gs.Load(), 0.2), 10**6)
