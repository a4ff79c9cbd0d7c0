"""Sparse symmetric matrices and their solvers. Knows nothing of meshes."""
