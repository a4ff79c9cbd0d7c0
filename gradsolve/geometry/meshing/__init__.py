"""Filling solids with tetrahedra, in a process of its own."""
