"""Compile the usual kernels once, so that the tests' processes do not each do it."""

import gradsolve as gs
from gradsolve.fem.warm_up import load_solvers, load_the_rest

load_solvers()
load_the_rest()
for name in ("examples/service", "round_stiffener"):
    gs.assess(gs.read_case(f"geometries/{name}.toml"))
