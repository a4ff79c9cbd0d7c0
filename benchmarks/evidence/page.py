"""Put the page together, and write it with its pictures and tables."""

from collections import Counter

from benchmarks.evidence import band, beyond, fitted, peers, tables
from benchmarks.evidence.figures import percent
from benchmarks.evidence.specimens import ASSUMED
from benchmarks.evidence.study import ROOTS, TOES
from benchmarks.evidence.survival import RESAMPLES
from benchmarks.evidence.workbook import DOI
from benchmarks.validation.markdown import section, table
from gradsolve.files import replacing

INTRODUCTION = f"""# Evidence

Do real joints last as long as gradsolve says? This page sets [the band](theory.md#the-band), the
S-N curve of 151 MPa, against the public database of Deng, Luo, Gong, Liu, Zhang and Wang (2025,
CC BY 4.0), doi {DOI}. Once you have that workbook,
`make evidence DATABASE=Weld-Fatigue-Database.xlsx` rebuilds all of it, in about 13 minutes.

A *series* is one paper's tests of one joint. A test is *below the line* if it broke before its
design life, which only 2.3 % should. *Scatter* is the standard deviation of log₁₀ strength.
Brackets are 95 % intervals, unless the text says otherwise. The workbook has no weld sizes, so
[those are assumed](#the-selection-and-the-statistics). [The terms](terms.md) has the other words.
"""
_SECTIONS = (
    *(band.groups, band.assumptions, fitted.curves, band.roots),
    *(peers.methods, peers.sites, fitted.thin_tees, peers.thickness),
    *(beyond.treated_toes, beyond.torsion, beyond.aluminium),
)


def write(study, entries, folder):
    """Write evidence.md, and what it links to, into a folder; but nothing until all is computed."""
    files = {
        "evidence/selected.csv": tables.selected(study).encode(),
        "evidence/excluded.csv": tables.excluded(study, entries).encode(),
    }

    def show(figure, name, description):
        files[f"images/{name}.png"] = figure.encoded("png", 100)
        return f"![{description}](images/{name}.png)"

    parts = [INTRODUCTION.strip(), findings(study), *(each(study, show) for each in _SECTIONS)]
    files["evidence.md"] = ("\n\n".join(filter(None, [*parts, method(study)])) + "\n").encode()
    for name, contents in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        with replacing(folder / name) as draft:
            draft.write_bytes(contents)


def findings(study):
    def below(series, *method):
        return percent(study.sample(series, *method).below)

    every, toes, roots = study.sample(study.as_welded), study.groups[TOES], study.groups[ROOTS]
    butts = [each for each in toes if each.joint == "butt"]
    others = [each for each in toes if each.joint != "butt"]
    return section(
        "What the tests show",
        f"""**The band's median is about right, but more than 2.3 % of the tests fall below its
        design line.** Of {every.failures:,} failures of steel as welded, from {len(every.papers)}
        papers, the share below is {below(others)} at the toes of fillet welds, {below(butts)} at
        butt welds and {below(roots)} at roots. The codes' nominal stress has
        {below(others, "nominal")}, {below(butts, "nominal")} and {below(roots, "nominal")}.
        [Curves that are fitted to these tests](#the-fitted-curves) are offered beside the band.""",
        f"""{peers.verdict(study)} Its use is for shapes that have no FAT class.""",
        """**The data are rough.** They were read from plots by machine, have no weld sizes, and do
        not say which stress they are. That widens every method's scatter, and so probably raises
        its share below the line, by an amount that we do not know.""",
    )


def method(study):
    reasons = Counter(
        "It repeats another series" if "repeats" in reason else reason
        for reason in study.excluded.values()
    )
    return section(
        "The selection and the statistics",
        f"""[selected.csv](evidence/selected.csv) has the {len(study.series)} series that count,
        with their joints, sizes and sources. A thickness is the workbook's, unless it is among the
        known sizes. [excluded.csv](evidence/excluded.csv) has the reason
        for each other one. The rules and the labels are in `benchmarks/evidence/`, and were fixed
        before we set any life against a curve. **The labels are model-labelled**, from the
        workbook's text and the papers' titles. No series is dropped for disagreeing.""",
        table(("Excluded", "Series"), reasons.most_common()),
        """A series repeats another if at least 60 % of its failures match, within 4 % in stress and
        12 % in life. Where the labels differ, or the stresses by a constant factor, 85 % must. The
        earlier paper keeps the points. Some of the tests behind the band itself are likely among
        the series that count.""",
        """The stress is taken as the nominal range in the plate, and is judged at the site that
        broke. A cruciform joint that broke at the toe is taken as an attachment unless it is said
        to carry load, since that gives the lower stress. The papers could not be opened, and a
        search found no weld sizes but those that Tovo and Livieri quote. Where none is known, a
        plate of t mm gets these. The three values are *mild*, **middle** and *severe*, and the page
        uses the middle one unless it says so.""",
        table(("Assumed", "Value"), ASSUMED.items()),
        f"""Failures before 10⁴ cycles are left out, and a test that passes 5·10⁶ is a run-out
        there. Run-outs are censored. The *median* and the *scatter*, the standard deviation of
        log₁₀ strength, are fitted by maximum likelihood with the slope 3. The *slope* is the
        median of the series' own. The share *below the line* is Kaplan and Meier's. Brackets hold
        95 % of {RESAMPLES:,} resamples of whole papers.""",
    )
