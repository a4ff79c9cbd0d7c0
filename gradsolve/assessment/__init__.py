"""What the steps of `method.py` rest on: sites, convergence, warnings and fields."""
