"""The joints that are solved as a cross-section, in two dimensions."""
