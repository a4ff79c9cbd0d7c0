"""Another program's result: taken as it is, or rebuilt as a model and refined in submodels."""
