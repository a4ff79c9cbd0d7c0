"""The criteria that judge a site, one to a file. `criterion.py` has their interface."""
