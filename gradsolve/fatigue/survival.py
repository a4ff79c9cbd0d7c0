"""Probabilities of survival, and how far below its median a log-normal strength then lies."""

from gradsolve.keys.rules import number

# The codes' figure for two standard deviations. It is taken as exactly two.
DESIGN_SURVIVAL = 0.977
PROBABILITY = number(1e-9, 1 - 1e-9, "(0.95 is 95 %)")


def deviations(survival: float) -> float:
    """Return by how many standard deviations the strength at a survival lies below the median."""
    if survival == DESIGN_SURVIVAL:
        return 2.0
    from statistics import NormalDist

    return NormalDist().inv_cdf(survival)


def survival_text(survival: float) -> str:
    """Return a probability of survival in words, as "97.7 % survival"."""
    return f"{100 * survival:.9g} % survival"
