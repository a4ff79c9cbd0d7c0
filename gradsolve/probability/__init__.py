"""The probability of failure of a joint whose dimensions, load and strength scatter."""
