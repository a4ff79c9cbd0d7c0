"""The joints that are solved in three dimensions."""
