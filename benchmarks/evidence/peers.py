"""The page's sections on the other methods: their lines, the crack site, and thickness."""

from collections import defaultdict

import numpy as np
from scipy.stats import binom

from benchmarks.evidence import pictures
from benchmarks.evidence.figures import BELOW, fixed, in_percent, percent, three, with_interval
from benchmarks.evidence.predictions import GROWTH, METHODS, OURS
from benchmarks.evidence.specimens import SIZES, specimen
from benchmarks.evidence.study import ROOTS, TOES
from benchmarks.validation.markdown import section, table
from gradsolve.fatigue.curve import STEEL_BAND, STEEL_ROOTS

_TELLING_SCATTER = 0.01  # a smaller difference is under 5 % in a design strength
_IN_A_SENTENCE = {
    "nominal": "nominal stress",
    "hot_spot_linear": "hot-spot stress",
    "notch_stress": "notch stress",
    "sed": "strain energy",
    GROWTH: "growth of a crack",
}
_THICKNESS_SPAN = 1.5  # the least ratio of a campaign's thickest plate to its thinnest


def methods(study, show):
    rows = []
    for name, series in study.groups.items():
        if name != TOES and not name.endswith("toe or root"):
            samples = (study.sample(series, method) for method in METHODS)
            rows.append((name, *map(_share_and_scatter, samples)))
    toes = {method: study.sample(study.groups[TOES], method) for method in METHODS}
    campaigns = _of_several_joints(study)
    overall = [
        (
            METHODS[method],
            f"{sample.median:.2f}",
            in_percent(*sample.intervals("below")),
            f"{sample.scatter:.3f}",
            with_interval(study.excess_scatter[method], 3) if method != OURS else "-",
            f"{study.sample(campaigns, method).scatter_within_papers:.3f}" if campaigns else "-",
        )
        for method, sample in toes.items()
    ]
    heads = ("Median over the line", BELOW, "Scatter", "Less ours", "Within campaigns")
    return section(
        "The other methods, on the same points",
        """Each method is on its own design line, as [`compare`](classical-methods.md) chooses it.
        Above 25 mm, the nominal and the hot-spot stress have the thickness factor, with the
        exponent 0.3, or 0.2 for butt welds. The curve of the strain energy is derived from the
        band, so only its scatter is a separate result. The hot-spot and the notch stress have
        no allowance for misalignment, nor the second a lower limit for mild notches. The codes ask
        for both, which would lower their shares. At longitudinal attachments, the notch
        stress has a radius of 1 mm, and the energy is that of the worst cross-section.
        [A crack](cracks.md) grows from the usual flaw, or from a root's slit, by the law `steel`
        with no threshold. Each cell
        has the share below the line, and the scatter.""",
        table(("Group", *METHODS.values()), rows),
        f"""For all toes together, a method that unites the joints has less scatter. The last column
        is for the {len({each.doi for each in campaigns})} papers that test several joints or
        thicknesses, each about its own median: errors of a whole paper cancel there.""",
        table(("Method", *heads), overall),
        show(pictures.shares(toes), "evidence_methods", "The share of toes below each strength"),
        _about_growth(study, toes),
    )


def _about_growth(study, toes):
    excess, (low, high) = study.excess_scatter[GROWTH]
    better = "better" if excess <= -_TELLING_SCATTER and high < 0 else "no better"
    ours, growth = (study.sample(study.groups[ROOTS], method) for method in (OURS, GROWTH))
    return f"""**At toes, crack growth unites the joints {better} than the implicit gradient**: its
    scatter differs by {fixed(excess, 3)} ({fixed(low, 3)} to {fixed(high, 3)}). Below its line are
    {percent(toes[GROWTH].below)} of the toes and {percent(growth.below)} of the roots, where the
    band has {percent(toes[OURS].below)} and {percent(ours.below)}. It is least safe in bending,
    where one crack in a wide plate slows down. A narrow specimen, or cracks that join up, would
    not."""


def verdict(study):
    """Whether the implicit gradient scatters less than the other methods, in words."""
    ranked = defaultdict(list)
    for method, (excess, (low, high)) in study.excess_scatter.items():
        tells = abs(excess) >= _TELLING_SCATTER and low * high > 0
        ranked[("less" if excess > 0 else "more") if tells else "no less"].append(method)
    parts = [f"{rank} than by {_listed(methods)}" for rank, methods in sorted(ranked.items())]
    better = "better" if "nominal" in ranked["less"] else "no better"
    return (
        f"**On these joints the method is {better} than the nominal stress.** By the implicit "
        f"gradient, the strengths of toes scatter {'; and '.join(parts)}."
    )


def sites(study, _):
    by_kind = defaultdict(list)
    for each in study.as_welded:
        if each.site and "root" in {kind for _, kind in study.prediction(each).strengths}:
            legs = "known" if "weld_leg" in each.sizes else "assumed"
            name = f"Load-carrying, leg {legs}" if each.carries_load else "Attachments"
            by_kind[name, each.site].append(each)

    def hits(series, method, sizes="middle", on_roots=1.0):
        return sum(study.prediction(x, sizes).site(method, on_roots) == x.site for x in series)

    others = [method for method in METHODS if method not in (OURS, "hot_spot_linear")]
    lower, rows = STEEL_ROOTS.design_range / STEEL_BAND.design_range, []
    for (name, site), series in sorted(by_kind.items()):
        ours = [three([hits(series, OURS, each, x) for each in SIZES]) for x in (1.0, lower)]
        rows.append((name, site, len(series), *ours, *(hits(series, each) for each in others)))
    heads = ("Joints", "Broke at", "Series", METHODS[OURS], "With `steel_roots`")
    return section(
        "The crack site",
        """The series that name one site, in joints that have both a toe and a root; and for how
        many of them each method predicts it. The brackets span the assumed sizes. The hot-spot
        stress sees no root, and the nominal stress none at an attachment.""",
        table((*heads, *(METHODS[each] for each in others)), rows),
        """In a load-carrying weld the leg and the penetration decide the site, so the rows with an
        assumed leg say little. But on the band, such a weld's toe and root are nearly equal where
        the other methods clearly choose the root. Two of the known legs are model-recalled.""",
        _sites_by_growth(study, [x for each in by_kind.values() for x in each if x.carries_load]),
    )


def _sites_by_growth(study, series):
    band, growth = (
        np.array([study.prediction(x).site(method) == x.site for x in series], bool)
        for method in (OURS, GROWTH)
    )
    at_toe, differ = np.array([x.site == "toe" for x in series], bool), band != growth
    chance = binom.sf(growth[differ].sum() - 1, differ.sum(), 0.5)
    better = "better" if chance < 0.05 else "no better"
    return f"""**Crack growth picks toe or root {better} than the
    band**, by a sign test at 5 %. Of the {len(series)} load-carrying series it is right in
    {growth.sum()}, and the band in {band.sum()}. Always naming the root is right in
    {(~at_toe).sum()}. Of the {at_toe.sum()} that broke at a toe, crack growth finds
    {growth[at_toe].sum()} and the band {band[at_toe].sum()}."""


def thickness(study, show):
    campaigns = defaultdict(list)
    for each in study.groups[TOES]:
        campaigns[each.doi, each.group, each.load].append(each)
    rows, drawn = [], []
    for (doi, group, load), series in campaigns.items():
        plates = sorted({each.thickness for each in series})
        if plates[-1] < _THICKNESS_SPAN * plates[0]:
            continue
        by_plate = [[each for each in series if each.thickness == t] for t in plates]
        found = [study.sample(each) for each in by_plate]
        ours, nominal = (
            [study.strength(each[0], method) for each in by_plate] for method in (OURS, "nominal")
        )
        tested = np.array([each.median for each in found]) * ours
        exponents = [-np.polyfit(np.log(plates), np.log(x), 1)[0] for x in (tested, ours, nominal)]
        what = f"{group}, {'tension' if load == 'membrane' else load}"
        failures = sum(each.failures for each in found)
        rows.append((doi, what, f"{plates[0]:g} to {plates[-1]:g}", failures, *exponents))
        drawn.append((group, *exponents[:2]))
    if not rows:
        return ""
    exponents = np.array([row[4:] for row in rows])
    cells = [(*row[:4], *(fixed(x, 2) for x in row[4:])) for row in rows]
    cells.append(("**Median**", "", "", "", *(fixed(x, 2) for x in np.median(exponents, axis=0))))
    misses = np.median(np.abs(exponents[:, 1:] - exponents[:, :1]), axis=0)
    heads = ("Paper", "Joints", "Plates, mm", "Failures", "n: tested", "Ours", "Nominal")
    return section(
        "Thickness, within single campaigns",
        """The nominal strength falls as t⁻ⁿ. Ours follows from the assumed sizes, whose welds grow
        more slowly than the plate. Some papers changed the steel with the thickness.""",
        table(heads, cells),
        f"""The median miss in n is {misses[0]:.2f} for the implicit gradient, and {misses[1]:.2f}
        for the nominal stress with its factor. Where our n is too high, we credit a thin plate with
        too much, and a thick one with too little.""",
        show(pictures.exponents(drawn), "evidence_thickness", "Tested and predicted exponents"),
    )


def _share_and_scatter(sample):
    if np.isnan(sample.stress).any():
        return "-"
    return f"{percent(sample.below)}; {sample.scatter:.2f}"


def _of_several_joints(study):
    """The toes of those papers that test more than one joint or thickness."""
    joints = defaultdict(set)
    for each in study.groups[TOES]:
        joints[each.doi].add(specimen(each).joint)
    return [each for each in study.groups[TOES] if len(joints[each.doi]) > 1]


def _listed(methods):
    names = [f"the {_IN_A_SENTENCE[method]}" for method in methods]
    return " or ".join(filter(None, (", ".join(names[:-1]), names[-1])))
