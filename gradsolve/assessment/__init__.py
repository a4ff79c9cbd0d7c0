"""The finished solution of a case, and the findings that are drawn from it."""
