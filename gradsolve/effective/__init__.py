"""The effective stress on one mesh under a load, and its maxima at the sites."""
