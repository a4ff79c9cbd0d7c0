"""Closed surfaces of flat triangles: distances to them, sections through them, and remeshing."""
