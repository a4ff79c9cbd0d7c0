"""Take a scanner's faults out of a profile: missing values, repeated points and spikes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from gradsolve.arrays import Complexes, Mask
from gradsolve.case.account import Account
from gradsolve.errors import InputError, place
from gradsolve.messages import Message

FEWEST_POINTS = 4
_SPIKE_POINTS, _SPIKE_WIDTH = 3, 0.5  # at most; the width is in c, unless it is a single point
_FILLER_JUMP, _FILLER_WIDTH, _FAR = 1.0, 2.0, 500.0  # mm
_LONGEST_PATH = 12  # over the profile's extent: beyond it, the points are in no order
_DROP_OUT = 3.5  # usual steps


@dataclass(frozen=True, eq=False)
class Cleaned:
    """The sound points of a profile, in their order."""

    points: Complexes
    noise: float  # the standard deviation of a point across the profile, mm
    step: float  # the usual distance between two points, mm
    account: Account

    @property
    def drop_outs(self) -> tuple[Complexes, Complexes]:
        """The points before and after each stretch that has none."""
        gaps = np.abs(np.diff(self.points)) > _DROP_OUT * self.step + 6 * self.noise
        return self.points[:-1][gaps], self.points[1:][gaps]


def cleaned(points: Complexes, name: str, length: float) -> Cleaned:
    """Clean the profile that messages call `name`. `length` is the material length c, mm."""
    known = points[np.isfinite(points)]
    distinct = known[np.sort(np.unique(known, return_index=True)[1])]
    if len(distinct) < FEWEST_POINTS:
        raise InputError(f"{name} has {len(distinct)} points, and needs at least {FEWEST_POINTS}")
    fillers = _fillers(distinct)
    sound = distinct[~fillers] if (~fillers).sum() >= FEWEST_POINTS else distinct
    noise, step = _noise(sound, length), float(np.median(np.abs(np.diff(sound))))
    spikes = _spikes(sound, max(3 * step, 10 * noise, length / 4), step, length)
    kept = sound[~spikes]
    if np.abs(np.diff(kept[:: 1 + len(kept) // 2000])).sum() > _LONGEST_PATH * extent(kept):
        raise InputError(
            f"{name} crosses itself again and again. List the points in order along the profile. "
            "If it holds several profiles, head the column that tells them apart with z"
        )
    counts = (
        (len(points) - len(known), "with no value"),
        (len(known) - len(distinct), "repeated"),
    )
    left_out = ", ".join(f"{count} {why}" for count, why in counts if count)
    notes = [f"Points of {name} that are left out: {left_out}."] if left_out else []
    faulty = ~np.isin(distinct, kept)
    warnings = _about_spikes(name, distinct, faulty)
    return Cleaned(kept, noise, step, Account(None, tuple(notes), tuple(warnings)))


def listed(points: Sequence[complex] | Complexes) -> str:
    """Return some places, for a message."""
    more = f" and {len(points) - 6} more" if len(points) > 6 else ""
    return ", ".join(place((round(x.real, 2), round(x.imag, 2))) for x in points[:6]) + more


def extent(points: Complexes) -> float:
    """Return the diagonal of the box round some points, mm."""
    return float(np.hypot(np.ptp(points.real), np.ptp(points.imag)))


def _fillers(points: Complexes) -> Mask:
    """Mark the points whose y is one value, such as 0 or −999, that a scanner writes for none."""
    y = points.imag
    starts = np.flatnonzero(np.append(True, y[1:] != y[:-1]))
    stops = np.append(starts[1:], len(y))
    jumps = np.abs(np.diff(y, prepend=np.inf, append=np.inf))
    steps = np.abs(np.diff(points.real, prepend=points.real[0], append=points.real[-1]))
    cut_off = jumps > np.maximum(_FILLER_JUMP, 3 * steps)
    narrow = np.abs(points.real[stops - 1] - points.real[starts]) < _FILLER_WIDTH
    marks = (y[starts] == 0) | narrow & (stops - starts > _SPIKE_POINTS)
    far = np.abs(y[starts] - np.median(y[starts])) > _FAR
    return np.asarray(np.repeat(far | marks & cut_off[starts] & cut_off[stops], stops - starts))


def _noise(points: Complexes, length: float) -> float:
    """Estimate the noise from each point's offset from its neighbours. A short list has none."""
    span = max(2, len(points) // 400)
    if len(points) < 50:
        return 0.0
    chords = points[2 * span :] - points[: -2 * span]
    bends = (points[1:-1] - (points[:-2] + points[2:]) / 2)[span - 1 : 1 - span]
    beside = np.abs((bends * chords.conj()).imag) / np.maximum(np.abs(chords), 1e-300)
    # Noise in y does not show on a wall, so the noisiest stretch counts.
    stretches = np.array_split(beside, int(np.clip(len(beside) // 300, 1, 12)))
    return float(min(max(map(np.median, stretches)) / 0.826, length / 4))  # that median is 0.826 σ


def _spikes(points: Complexes, least: float, step: float, length: float) -> Mask:
    """Mark the short runs that jump by more than `least` mm, and come back to where they left."""
    jumps, marked = np.abs(np.diff(points)), np.zeros(len(points), dtype=bool)
    for count in range(1, min(_SPIKE_POINTS, len(points) - 3) + 1):
        height = np.minimum(jumps[:-count], jumps[count:])
        width = np.abs(points[count + 1 :] - points[: -count - 1])
        # A wider one could be a real groove, unless it is far deeper than any.
        narrow = (count == 1) | (count * step <= _SPIKE_WIDTH * length) | (height > _FILLER_JUMP)
        narrow &= width < max(_FILLER_WIDTH, (count + 2) * step)  # and an attachment is none
        found = (height > np.maximum(least, 1.2 * width)) & narrow
        for first in np.flatnonzero(found) + 1:
            # The sound points between two spikes look like one too.
            marked[first : first + count] |= not marked[first - 1]
    for end, rest in ((0, jumps[:9]), (-1, jumps[:-10:-1])):
        across = (points[end] - points[1 if end == 0 else -2]).imag
        marked[end] |= len(points) > 50 and abs(across) > max(least, 10 * np.median(rest)) > 0
    return marked


def _about_spikes(name: str, points: Complexes, spikes: Mask) -> Iterator[Message]:
    if len(firsts := points[spikes & ~np.append(False, spikes[:-1])]):
        yield Message(
            "scan-spikes",
            f"Spikes, or a scanner's marks for no value, are left out of {name}, at "
            f"{listed(firsts)}. If one is a real crack or a narrow undercut, the life is too long.",
        )
