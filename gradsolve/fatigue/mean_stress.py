"""Check a design's stress ratio against the history that it is given for."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.fatigue.design import Design
from gradsolve.fatigue.treatment import PEENING
from gradsolve.messages import Message

_LEEWAY = 0.1  # by which a history's ratio may exceed the one that is given
_ASSUMED = 0.05  # for peening with no ratio given: with the leeway, the highest that loses nothing


def depends_on_ratio(design: Design) -> bool:
    """Return whether a design gains anything from a low stress ratio."""
    bonus = any(factor.name == "stress_ratio" for factor in design.factors())
    return bonus or design.toe_treatment in PEENING


def stress_ratio_of(signal: Floats, repeating: bool) -> float:
    """Return R of a history's damaging cycles, about the higher of its middle and its median.

    It is −∞ if they stay in compression, or if there are none.
    """
    from gradsolve.fatigue.rainflow import count

    cycles = count(signal, repeating)
    if not cycles.largest:
        return -np.inf
    damages = cycles.counts * (cycles.ranges / cycles.largest) ** 3
    amplitude = np.average(cycles.ranges, weights=damages) / 2
    mean = (signal.min() + signal.max()) / 2
    if cycles.counts.sum() > 2:  # of a few samples, the median is one of the extremes
        mean = max(mean, np.median(signal[1:] + signal[:-1]) / 2)
    return float((mean - amplitude) / (mean + amplitude)) if mean + amplitude > 0 else -np.inf


def checked_ratio(
    design: Design, signals: Iterable[Floats], repeating: bool
) -> tuple[Design, tuple[Message, ...]]:
    """Return the design to judge by, and a warning if any of the `signals` belies its ratio."""
    ratio = max(stress_ratio_of(signal, repeating) for signal in signals)
    given = _ASSUMED if design.stress_ratio is None else max(design.stress_ratio, -1)
    if ratio <= given + _LEEWAY:
        return design, ()
    said = "0.15 or less" if design.stress_ratio is None else f"{design.stress_ratio:g}"
    warning = Message(
        "stress-ratio-contradicted",
        f"The history has a stress ratio of about {ratio:.2g}, not {said}. So no bonus is taken "
        "for a low mean stress, and peening is judged at the history's ratio. Correct "
        "design.stress_ratio, or the history's zero.",
    )
    return replace(design, stress_ratio=min(ratio, 0.999), residual_stress="high"), (warning,)
