"""Tables of numbers as people and loggers save them, and what their headings mean."""
