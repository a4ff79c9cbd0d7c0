"""Weld the parts of a fabrication, and mesh it joint by joint."""
