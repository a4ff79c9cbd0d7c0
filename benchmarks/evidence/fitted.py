"""The page's sections on the curves that are fitted to the tests, and on thin tees."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq
from scipy.stats import norm

import gradsolve as gs
from benchmarks.evidence import mixed_model, survival
from benchmarks.evidence.figures import COUNTS, counts, fixed, in_percent, percent
from benchmarks.evidence.predictions import CYCLES
from benchmarks.evidence.specimens import NOMINAL
from benchmarks.evidence.study import ROOTS, TOES
from benchmarks.evidence.survival import Sample, share_below
from benchmarks.validation.markdown import section, table
from gradsolve.fatigue.curve import STEEL_BAND, THIN_PLATE

_SURVIVALS = (0.5, 0.9, 0.99, 0.999)
_BY_THICKNESS = {
    f"plates under {THIN_PLATE:g} mm": lambda each: each.thickness < THIN_PLATE,
    f"plates of {THIN_PLATE:g} to 15 mm": lambda each: THIN_PLATE <= each.thickness <= 15,
    "plates over 15 mm": lambda each: each.thickness > 15,
}
_THIN_TEES, _FREE_LENGTH = (3, 4, 5, 6, 8), 200  # mm


@dataclass(frozen=True, eq=False)
class LeftOut:
    """A fit to some specimens, and where each lies on a fit to all papers but its own."""

    sample: Sample
    fit: mixed_model.Fit
    deviations: np.ndarray  # above that curve's median

    @classmethod
    def of(cls, sample):
        fit, deviations = mixed_model.fit(sample), np.zeros(len(sample.stress))
        for rows, (own, rest) in zip(sample.papers, sample.each_left_out(), strict=True):
            deviations[rows] = mixed_model.fit(rest, fit).deviations(own)
        return cls(sample, fit, deviations)

    def below(self, series, line=-2.0):
        """The specimens of some series, as a sample against a line so many deviations up."""
        placed = replace(
            self.sample, stress=np.exp(self.deviations - line), cycles=CYCLES + 0 * self.deviations
        )
        return placed[np.isin(self.sample.series, [each.number for each in series])]

    def by_chance(self, sample):
        """The range of 95 % of the shares below a line that holds, in tests arranged as these."""
        fit, random = self.fit, np.random.default_rng(0)
        terms = (
            (sample.paper, fit.between_papers),
            (sample.series, fit.between_series),
            (np.arange(len(sample.stress)), fit.within_series),
        )
        strengths = 0.0
        for labels, scatter in terms:
            groups = np.unique(labels, return_inverse=True)[1]
            strengths += random.normal(0, scatter, (survival.RESAMPLES, groups.max() + 1))[
                :, groups
            ]
        return np.percentile((strengths < -2 * fit.scatter).mean(axis=1), (2.5, 97.5))


def curves(study, _):
    fits = {name: LeftOut.of(study.sample(study.groups[name])) for name in (TOES, ROOTS)}
    parameters = [
        (
            *(name, f"{STEEL_BAND.design_range * fit.median:.0f}", f"{fit.slope:.2f}"),
            *(f"{x:.3f}" for x in (fit.between_papers, fit.within_papers, fit.scatter)),
            f"{STEEL_BAND.design_range * fit.median / 100**fit.scatter:.1f}",
        )
        for name, fit in (("Toes", fits[TOES].fit), ("Roots", fits[ROOTS].fit))
    ]
    rows, odd = [], []
    for name, left_out, series in _groups(study, fits):
        sample = left_out.below(series)
        low, high = left_out.by_chance(sample)
        limits = f"{fixed(100 * low, 1)} to {fixed(100 * high, 1)}"
        rows.append((name, *counts(sample)[:2], in_percent(*sample.intervals("below")), limits))
        odd += [name[0].lower() + name[1:]] * (not low <= sample.below <= high)
    lines = [
        (
            f"{100 * (1 - x):.3g} %",
            *(_share(each, norm.ppf(1 - x)) for each in fits.values()),
        )
        for x in _SURVIVALS
    ]
    but = f", but for {' and '.join(odd)}.** A result warns there." if odd else ".**"
    heads = ("Sites", "Median, MPa", "Slope", "Scatter between papers", "Within them", "Together")
    return section(
        "The fitted curves",
        """[`design.curve = "public_tests"`](reliability.md#the-curves) has one curve for toes and
        one for roots. A specimen's log₁₀ strength is the median's, plus a normal term each for its
        paper, its series and itself. The median, the slope and those three scatters are fitted
        together by maximum likelihood, with run-outs censored. The design line lies two deviations
        of their sum under the median, and the product rounds it down.""",
        table((*heads, "Design line, MPa"), parameters),
        """Each paper is judged on the curve that is fitted to all the others. One weak paper moves
        a group's share a long way. So the last column has what chance gives in 95 % of simulations
        of the same papers and series, when the line truly has 2.3 % below it.""",
        table(("Group", *COUNTS[:2], "Below the line, %", "By chance, %"), rows),
        f"""**Every group is consistent with 2.3 %{but} A small group can show only a gross error.
        At other survivals, again on papers that were left out, the shares below the line are:""",
        table(("Promised", "Toes", "Roots"), lines),
        """The scatter between papers holds the errors of the data too, and the one curve for toes
        is cautious for attachments in bending and longitudinal ones. So a good workshop's welds
        scatter less. Only [its own tests](calibration.md) can show that.""",
    )


def _groups(study, fits):
    """Yield the name, the fit and the series of each group that is judged."""
    toes, roots = study.groups[TOES], study.groups[ROOTS]
    groups = [(name, TOES, [x for x in own if x in toes]) for name, own in study.groups.items()]
    groups.append(("Butt welds", TOES, [each for each in toes if each.joint == "butt"]))
    for name, keep in _BY_THICKNESS.items():
        groups.append((f"Toes in {name}", TOES, list(filter(keep, toes))))
    thin = [each for each in toes if each.thickness < THIN_PLATE]
    groups.append(("Thin butt welds", TOES, [each for each in thin if each.joint == "butt"]))
    groups.append(("Thin fillet welds", TOES, [each for each in thin if each.joint != "butt"]))
    groups.append(("Pulled tees of 5 mm or less", TOES, list(filter(_is_thin_tee, toes))))
    groups.append(("All roots", ROOTS, roots))
    for name, keep in _BY_THICKNESS.items():
        groups.append((f"Roots in {name}", ROOTS, list(filter(keep, roots))))
    yield from ((name, fits[kind], series) for name, kind, series in groups if series)


def _share(left_out, line):
    return percent(share_below(np.exp(left_out.deviations - line), left_out.sample.ran_out))


def back_and_toe(thickness, kink=0.0):
    """The effective stress on a pulled tee's back and at its toe, over the nominal stress."""
    keys = {"angular_misalignment": kink, "free_length": _FREE_LENGTH} if kink else {}
    leg = round(2.2 * thickness**0.5, 2)
    joint = gs.Tee(thickness=thickness, attachment_thickness=thickness, weld_leg=leg, **keys)
    result = gs.assess(joint, gs.Load(membrane=NOMINAL))
    back = result.solution.sample(np.array([[0, 1e-6 - thickness / 2]]))[1][0]
    toe = next(site for site in result.sites if site.kind == "toe").effective_stress_range
    return back / NOMINAL, toe / NOMINAL


def _evening_kink(thickness):
    return brentq(lambda kink: np.subtract(*back_and_toe(thickness, kink)), 0, 1, xtol=0.002)


def _is_thin_tee(series):
    return series.joint == "tee" and series.thickness <= 5 and series.load == "membrane"


def thin_tees(study, _):
    if not (series := list(filter(_is_thin_tee, study.as_welded))):
        return ""
    rows = []
    for t in _THIN_TEES:
        back, toe = back_and_toe(t)
        even = f"{_evening_kink(t):.2f}°" if back > toe else "-"
        rows.append((t, f"{back:.2f}", f"{toe:.2f}", even, f"{back_and_toe(t, 1.0)[1]:.2f}"))
    sample = study.sample(series)
    return section(
        "Thin tees",
        f"""In a pulled tee of 5 mm or less, our peak is on the plate's back. No test broke there.
        The stress is real: under the weld the section is thicker on one side only, so the pull is
        off its centre and bends it. By beam theory a section of the height h has r (4 − 3r) times
        the nominal stress on its back, with r = t / h. That is at most 4/3, at any size. The same
        bending relieves the toe, whose effective stress also falls with the size of the joint. The
        table has both over the nominal stress, with the middle sizes and {_FREE_LENGTH} mm between
        the pins.""",
        table(("Plate, mm", "Back", "Toe", "The kink that evens them", "Toe, kinked by 1°"), rows),
        f"""Two things put the real crack at the toe. The back is rolled plate, which is stronger
        than the band. And welding on one face kinks a thin plate, of which a tenth of a degree is
        enough. The tests suggest as much: at their toes, taken as straight, the {len(series)}
        series have a median of only {STEEL_BAND.design_range * sample.median:.0f} MPa, and
        {percent(sample.below)} fall below the band. So such a result warns, and names the next weld
        site. Give `joint.angular_misalignment`.""",
    )
