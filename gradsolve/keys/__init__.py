"""How the keys of a case file are declared and checked."""
