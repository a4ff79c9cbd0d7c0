"""A welded solid from a patch of shells: its sheets thickened, and beads laid along its seams."""
