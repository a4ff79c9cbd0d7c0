"""The checks of a finished solution, which give its warnings and notes."""
