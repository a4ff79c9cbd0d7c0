"""Quadratic meshes of triangles and tetrahedra: their topology, refinement and searching."""
