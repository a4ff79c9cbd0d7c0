"""Compile the usual kernels once, so that the tests' processes do not each do it."""

import gradsolve as gs
from gradsolve.fem.warm_up import load_solvers, load_the_rest

load_solvers()
load_the_rest()
gs.assess(gs.read_case("geometries/examples/service.toml"))
