"""A model of shells: its mesh, its elements, its welds, and the forces that pass through them."""
