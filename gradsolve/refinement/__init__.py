"""Where to refine the mesh, how to solve it in submodels, and what error is left."""
