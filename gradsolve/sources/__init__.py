"""Where the elastic stress comes from. `source.py` has the interface."""
