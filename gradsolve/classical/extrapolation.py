"""The IIW's points and weights for a hot spot (Caselli, Fregni and Melotti, section 5.2)."""

# Distances from the toe: in plate thicknesses for type a, and in mm for type b.
RULES: dict[tuple[str, str], tuple[tuple[float, ...], tuple[float, ...]]] = {
    ("a", "linear"): ((0.4, 1.0), (1.67, -0.67)),
    ("a", "quadratic"): ((0.4, 0.9, 1.4), (2.52, -2.24, 0.72)),
    ("b", "linear"): ((5, 15), (1.5, -0.5)),
    ("b", "quadratic"): ((4, 8, 12), (3, -3, 1)),
}
COARSE_A = (0.5, 1.5), (1.5, -0.5)  # type a, in quadratic elements as long as the plate is thick
