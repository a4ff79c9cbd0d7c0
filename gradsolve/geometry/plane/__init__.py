"""Drawing, checking and meshing plane sections."""
