"""The probability of failure against its closed form, and the surrogate against direct solves."""

import math

import numpy as np
from scipy.stats import norm

import gradsolve as gs
from benchmarks.validation.markdown import difference, section, table

CRUCIFORM = gs.Cruciform(thickness=13, attachment_thickness=10, weld_leg=8)
SOLVES, DIRECT = 300, 2000
STUDIES = {
    "Plates of 14 mm": (
        {"thickness": 14, "cross_thickness": 14, "weld_leg": 12},
        {
            "joint.weld_leg": "normal(12, 1.5)",
            "joint.toe_radius": "lognormal(1, 0.4)",
            "joint.flank_angle": "normal(45, 5)",
            "joint.offset": "normal(0, 0.7)",
        },
    ),
    "Plates of 25 and 20 mm": (
        {"thickness": 25, "cross_thickness": 20, "weld_leg": 12},
        {
            "joint.weld_leg": "lognormal(12, 2.5)",
            "joint.penetration": "uniform(4, 11)",
            "joint.toe_radius": "weibull(2, 1.5)",
            "joint.convexity": "normal(0.3, 0.4)",
        },
    ),
}


def log_normal_load(probability, variation, scatter, stress, cycles=2e6):
    """The load, as text, that fails with this probability where 100 MPa give `stress` on the band.

    The logarithm of load over strength is normal, which gives the closed form.
    """
    of_load = math.sqrt(math.log1p(variation**2))
    of_band = scatter * math.log(221 / 151) / 2
    strength = 221 * (2e6 / cycles) ** (1 / 3) * 100 / stress
    mean = strength * math.exp(
        norm.ppf(probability) * math.hypot(of_load, of_band) + of_load**2 / 2
    )
    return f"lognormal({mean!r}, {variation * mean!r})"


def closed_form():
    case = gs.Case(joint=CRUCIFORM, load=gs.Load(membrane=100, cycles=2e6))
    stress, rows = gs.assess(case).peak.effective_stress_range, []
    probabilities = (0.1, 1e-2, 1e-3, 1e-4, 1e-5)
    for variation, scatter in ((0.1, True), (0.5, True), (0.2, False)):
        cells = []
        for probability in probabilities:
            vary = {"load.membrane": log_normal_load(probability, variation, scatter, stress)}
            found = (gs.reliability(case, vary, seed=k, curve_scatter=scatter) for k in range(5))
            worst = max(
                (x.probability_of_failure for x in found), key=lambda x: abs(x - probability)
            )
            cells.append(difference(worst, probability))
        rows.append(
            (f"{variation:.0%}".replace("%", " %"), "Counted" if scatter else "Left out", *cells)
        )
    return section(
        "The probability of failure",
        """A log-normal load on the band has a closed form, since the logarithm of load over
        strength is normal. Each cell is the largest error of five seeds, in a cruciform joint.""",
        table(("Load's deviation", "The band's scatter", *(f"{x:g}" for x in probabilities)), rows),
    )


def against_direct_solves(keys, vary, solves=SOLVES, direct=DIRECT):
    """The study, its errors of the peak in other solves, and their share of roots."""
    case = gs.Case(joint=gs.LoadCarryingCruciform(**keys), load=gs.Load(membrane=50, cycles=2e6))
    found = gs.reliability(case, vary, solves=solves)
    rows = [x for x in gs.sweep(case, vary, samples=direct, seed=1).rows if x["status"] == "ok"]
    sites = found.stress_ranges({key: [row[key] for row in rows] for key in vary})
    peaks = np.nanmax(list(sites.values()), axis=0)
    errors = np.abs(peaks / [row["effective_stress_range"] for row in rows] - 1)
    return found, errors, sum(row["kind"] == "root" for row in rows) / direct


def surrogates():
    rows = []
    for name, (keys, vary) in STUDIES.items():
        found, errors, roots = against_direct_solves(keys, vary)
        shares = (f"{100 * x:.2f} %" for x in (np.percentile(errors, 99), errors.max()))
        stated = f"{100 * found.surrogate.largest:.2f} %"
        of_roots = (f"{100 * x:.1f} %" for x in (found.kinds["root"], roots))
        keys = ", ".join(f"{key.removeprefix('joint.')} {text}" for key, text in vary.items())
        rows.append((f"{name}: {keys}", f"{len(errors):,}", *shares, stated, *of_roots))
    heads = ("Load-carrying cruciform", "Valid", "Error, 99th percentile", "Largest")
    return section(
        "The surrogate",
        f"""A study of [reliability](reliability.md) with {SOLVES} solves predicts the peak of
        {DIRECT:,} others, from a Latin hypercube of the same distributions.""",
        table((*heads, "Largest that it states", "Roots: study", "Direct"), rows),
    )
