"""The classical methods, one to a module. docs/classical-methods.md has their sources."""
