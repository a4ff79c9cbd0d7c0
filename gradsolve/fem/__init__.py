"""The two finite-element problems. Their weak forms are in `forms.py`."""
