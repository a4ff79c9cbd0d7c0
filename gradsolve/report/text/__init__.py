"""Results as plain text, and the formats of their numbers."""
