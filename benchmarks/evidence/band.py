"""The page's sections on the band itself: each group, what the figures hang on, and roots."""

from dataclasses import replace

import numpy as np

from benchmarks.evidence import pictures
from benchmarks.evidence.figures import (
    BELOW,
    COUNTS,
    counts,
    in_mpa,
    in_percent,
    percent,
    three,
    with_interval,
)
from benchmarks.evidence.predictions import CYCLES, SLOPE
from benchmarks.evidence.selection import in_band_range
from benchmarks.evidence.specimens import SIZES
from benchmarks.evidence.study import ROOTS, TOES
from benchmarks.validation.markdown import section, table
from gradsolve.fatigue.curve import STEEL_BAND, STEEL_ROOTS

_BAND = STEEL_BAND.design_range


def groups(study, show):
    rows = []
    for name, series in study.groups.items():
        sample = study.sample(series)
        median, scatter, below = sample.intervals("median", "scatter", "below")
        figures = in_mpa(median), with_interval(sample.slope, 1), with_interval(scatter, 2)
        rows.append((name, *counts(sample), *figures, in_percent(below)))
    toes = study.sample(study.groups[TOES])
    low = [toes[rows] for rows in toes.papers if toes[rows].median < 1]
    under = [((each.strengths < 1) & ~each.ran_out).sum() for each in (toes, *low)]
    return section(
        "The band, group by group",
        f"""Strengths are of the effective stress at 2·10⁶ cycles. The band has the median
        {STEEL_BAND.median_range:g} MPa, the slope 3 and a scatter of
        {np.log10(STEEL_BAND.median_range / _BAND) / 2:.2f}, and promises 2.3 % below its line.""",
        table(("Group", *COUNTS, "Median, MPa", "Slope", "Scatter", BELOW), rows),
        show(pictures.medians(study), "evidence_groups", "The median strength of each series"),
        f"""Most of the scatter lies between papers: with a median for each paper, that of all toes
        falls from {toes.scatter:.2f} to {toes.scatter_within_papers:.2f}. In {len(low)} papers the
        median itself is below the line, and they hold {sum(under[1:])} of the {under[0]} toe
        failures there. Some of those may be amplitudes that the workbook calls ranges, and others
        poor or misaligned welds. The workbook cannot tell which, so all stay in.""",
    )


def assumptions(study, _):
    by_sizes = []
    for name, series in study.groups.items():
        samples = [study.sample(series, sizes=sizes) for sizes in SIZES]
        medians = three([_BAND * each.median for each in samples])
        by_sizes.append((name, medians, three([100 * each.below for each in samples])))
    toes, roots = (_subsets(study, study.groups[name]) for name in (TOES, ROOTS))
    # An attachment's throat carries no load, so only roots can have been plotted on it.
    roots |= {
        f"If the stress is the throat's: {sizes} sizes": study.sample(
            study.groups[ROOTS], sizes=sizes, basis="throat"
        )
        for sizes in ("mild", "severe")
    }

    def cells(sample):
        if sample is None or not sample.failures:
            return "-", "-", "-"
        return f"{sample.failures:,}", f"{_BAND * sample.median:.0f}", percent(sample.below)

    heads = ("Median, MPa", "Below the line")
    return section(
        "What the figures hang on",
        "Here the brackets span the assumed sizes, from mild to severe.",
        table(("Group", "Median, MPa", BELOW), by_sizes),
        table(
            ("", "Toe failures", *heads, "Root failures", *heads),
            [(case, *cells(toes.get(case)), *cells(roots[case])) for case in roots],
        ),
        """The rows by design life do not measure the band's slope. A laboratory tests a weak joint
        at a low stress, so the long design lives collect the weak series, and any amplitudes.""",
    )


def _subsets(study, series):
    """Other choices of the specimens of some series, each by its name."""
    sample, numbers = study.sample(series), {each.number for each in series}
    whole = [in_band_range(each, 0) for each in study.selected if each.number in numbers]
    lives = CYCLES / sample.stress**SLOPE

    def among(keep):
        return sample[np.isin(sample.series, [each.number for each in series if keep(each)])]

    return {
        "Without papers on a local stress": among(lambda each: each.basis != "plate?"),
        "Only with a stated stress ratio": among(lambda each: each.stress_ratio is not None),
        "With failures before 10⁴ cycles": study.sample(whole),
        "Plates under 7 mm": among(lambda each: each.thickness < 7),
        "Plates of 7 to 15 mm": among(lambda each: 7 <= each.thickness <= 15),
        "Plates over 15 mm": among(lambda each: each.thickness > 15),
        "A design life under 10⁵ cycles": sample[lives < 1e5],
        "Of 10⁵ to 10⁶ cycles": sample[(lives >= 1e5) & (lives < 1e6)],
        "Over 10⁶ cycles": sample[lives >= 1e6],
    }


def roots(study, _):
    series = study.groups[ROOTS]
    sample = study.sample(series)
    (design,) = sample.intervals("design")
    offered = replace(sample, stress=sample.stress * _BAND / STEEL_ROOTS.design_range)
    lines = {
        f"The band, {_BAND:g} MPa": sample,
        f"`steel_roots`, {STEEL_ROOTS.design_range:g} MPa": offered,
        "FAT 36 in the throat": study.sample(series, "nominal"),
    }
    rows = [(name, in_percent(*each.intervals("below"))) for name, each in lines.items()]
    others = [
        _BAND * study.sample(series, sizes=sizes, basis=basis).design
        for sizes in ("mild", "severe")
        for basis in (None, "throat")
    ]
    return section(
        "A curve for roots alone",
        f"""Two standard deviations below their median, the root failures give a design strength of
        {in_mpa(design)} MPa; or {min(others):.0f} to {max(others):.0f} with the other sizes and
        bases. When each paper is judged on a line that is fitted to all others,
        {percent(sample.below_if_left_out)} fall below. So the line holds, and
        [`steel_roots`](method.md#roots) offers it, rounded down.""",
        table(("Line", BELOW), rows),
        *_of_known_size(study, [each for each in series if each.basis == "throat"]),
        """This curve goes with the band for toes, and has no median. It does not show that roots
        are weaker than toes on average: they scatter more, and their median hangs on the unknown
        sizes.""",
    )


def _of_known_size(study, series):
    if series:
        yield f"""Kainuma and Kim's {len(series)} series alone have published legs. Their median is
        only {_BAND * study.sample(series).median:.0f} MPa, if their stress is the throat's, the one
        basis that brings them together. We cannot explain that. Stronger series may have had a
        penetration or a larger leg than we assume."""
