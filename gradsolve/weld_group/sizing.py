"""Size the throats to EN 1993-1-8, section 4.5, and give the life under a load range."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations

from gradsolve.messages import Message, warning_keys
from gradsolve.weld_group.forces import Distribution, Vector, largest
from gradsolve.weld_group.group import Run, Strength, WeldGroup
from gradsolve.weld_group.paths import TOUCHING, Line
from gradsolve.weld_group.section import Section, section_of

_SHORTEST, _SHORTEST_IN_THROATS = 30.0, 6.0


@dataclass(frozen=True)
class Peak:
    """Where the force per unit length is largest."""

    force_per_length: float  # N/mm
    components: Vector
    position: tuple[float, float]
    weld: int  # counted from 1
    case: str


@dataclass(frozen=True)
class Methods:
    """A value by each of the code's two methods. Either may be used."""

    simplified: float
    directional: float


@dataclass(frozen=True)
class Outcome:
    """The peak force, and the throat that it needs: of one load case, or the worst of all."""

    peak: Peak
    required_throat: Methods | None  # mm, for strength alone
    utilisation: Methods | None  # of the throats given


@dataclass(frozen=True)
class FatigueLife:
    """The life at the point of the highest throat stress range."""

    stress_range: float  # MPa
    throat: float  # mm
    life: float  # cycles, at 97.7 % survival
    utilisation: float | None
    passed: bool | None


@dataclass(frozen=True, kw_only=True)
class Sizes(Outcome):
    """What a group needs. The values are the worst of all load cases."""

    group: WeldGroup
    section: Section
    governing_case: str
    cases: dict[str, Outcome]
    throat_to_specify: float | None  # mm: by the directional method, and at least the minimum
    long_joint_factor: float | None  # β_Lw at that throat
    passed: bool | None  # whether the throats given are strong, thick and long enough
    fatigue: FatigueLife | None
    warnings: tuple[str, ...]
    warning_codes: tuple[str, ...] = ()  # of each warning


def size(group: WeldGroup) -> Sizes:
    runs, design = group.runs(), group.design
    section, spread = section_of(runs), distributions(group)
    extent = _extent(runs) if not design or design.joint_length is None else design.joint_length
    cases = {name: _outcome(name, runs, spread[name], design, extent) for name in spread}

    def worst(name: str) -> Methods | None:
        found = [getattr(outcome, name) for outcome in cases.values()]
        return found[0] and Methods(
            max(x.simplified for x in found), max(x.directional for x in found)
        )

    def severity(name: str) -> float:
        by_code = cases[name].utilisation or cases[name].required_throat
        return by_code.directional if by_code else cases[name].peak.force_per_length

    required, used = worst("required_throat"), worst("utilisation")
    throat = max(required.directional, design.minimum_throat) if required and design else None
    warnings = tuple(_too_small(runs, design, throat or 0)) if design else ()
    return Sizes(
        peak=max(
            (outcome.peak for outcome in cases.values()), key=lambda peak: peak.force_per_length
        ),
        required_throat=required,
        utilisation=used,
        group=group,
        section=section,
        governing_case=max(cases, key=severity),
        cases=cases,
        throat_to_specify=throat,
        long_joint_factor=_long_joint(extent, throat) if throat else None,
        passed=None if used is None else used.directional <= 1 and not warnings,
        fatigue=_fatigue(group, spread, throat),
        **warning_keys(warnings),
    )


def distributions(group: WeldGroup) -> dict[str, Distribution]:
    """Return the force along the welds under each load case, by its name."""
    section = section_of(group.runs())
    return {
        name: Distribution.of(section, [x for x in group.loads if x.case == name])
        for name in group.cases
    }


def _magnitude(spread: Distribution, run: Run, share: float) -> float:
    return math.hypot(*spread.force(run, share))


def _outcome(
    name: str, runs: Sequence[Run], spread: Distribution, design: Strength | None, extent: float
) -> Outcome:
    forces = [largest(run, partial(_magnitude, spread, run)) for run in runs]
    (force, share), run = max(zip(forces, runs, strict=True), key=lambda pair: pair[0][0])
    point = run.path.point(share)
    position = round(point.real, 6) + 0.0, round(point.imag, 6) + 0.0
    peak = Peak(force, spread.force(run, share), position, run.weld, name)
    if not design:
        return Outcome(peak, None, None)
    strength = design.ultimate_strength / design.partial_factor

    def directional(run: Run, side: int, share: float) -> float:
        normal, across, along = spread.on_throat(run, share, side)
        combined = math.sqrt(normal**2 + 3 * (across**2 + along**2))
        return max(design.correlation_factor * combined, abs(normal) / 0.9) / strength

    # The throat that each run would need in a short joint, by each method.
    short = (
        [force * math.sqrt(3) * design.correlation_factor / strength for force, _ in forces],
        [
            max(
                largest(run, partial(directional, run, side))[0]
                for side in ((run.side,) if run.side else (1, -1))
            )
            for run in runs
        ],
    )
    required = Methods(
        *(_in_long_joint(max(each), extent, design.minimum_throat) for each in short)
    )
    if not runs[0].throat:
        return Outcome(peak, required, None)
    offered = [(run.throat or 0) * _long_joint(extent, run.throat or 0) for run in runs]
    used = (max(need / have for need, have in zip(each, offered, strict=True)) for each in short)
    return Outcome(peak, required, Methods(*used))


def _long_joint(length: float, throat: float) -> float:
    """β_Lw = 1.2 − 0.2 L_j / 150a, at most 1."""
    return min(max(1.2 - 0.2 * length / (150 * throat), 1e-6), 1.0)


def _in_long_joint(short: float, length: float, least: float) -> float:
    """The throat whose a·β_Lw is `short`. Below the minimum throat, β_Lw is that of the minimum."""
    throat = max(short, (short + length / 750) / 1.2)
    return throat if throat > least else short / _long_joint(length, least) if short else 0.0


def _extent(runs: Sequence[Run]) -> float:
    steps = (1 if isinstance(run.path, Line) else 36 for run in runs)
    points = [
        run.path.point(k / n) for run, n in zip(runs, steps, strict=True) for k in range(n + 1)
    ]
    middle = sum(points) / len(points)
    furthest = sorted(points, key=lambda point: -abs(point - middle))[:2000]
    return max(abs(one - other) for one, other in combinations(furthest, 2))


def _too_small(runs: Sequence[Run], design: Strength, throat: float) -> Iterator[Message]:
    """Yield warnings for welds that are too short or thin. Runs that meet end to end are one."""
    chain = list(range(len(runs)))
    ends = [(run.path.point(0), run.path.point(1)) for run in runs]
    for one, other in combinations(range(len(runs)), 2):
        if (
            chain[one] != chain[other]
            and min(abs(p - q) for p in ends[one] for q in ends[other]) < 10 * TOUCHING
        ):
            chain = [chain[one] if each == chain[other] else each for each in chain]
    for label in dict.fromkeys(chain):
        joined = [run for run, each in zip(runs, chain, strict=True) if each == label]
        length = sum(run.path.length for run in joined)
        shortest = max(
            _SHORTEST, _SHORTEST_IN_THROATS * max(run.throat or throat for run in joined)
        )
        if length < shortest:
            yield Message(
                "weld-too-short",
                f"welds[{joined[0].weld}] is {length:.4g} mm long, but needs {shortest:.4g} mm "
                "to carry load.",
            )
    for weld, thin in {run.weld: run.throat for run in runs}.items():
        if thin and thin < design.minimum_throat:
            yield Message(
                "weld-too-thin",
                f"welds[{weld}] has a throat of {thin:g} mm; the least is "
                f"{design.minimum_throat:g} mm.",
            )


def _fatigue(
    group: WeldGroup, spread: dict[str, Distribution], throat: float | None
) -> FatigueLife | None:
    if not (rules := group.fatigue):
        return None
    import numpy as np

    from gradsolve.fatigue.curve import Curve
    from gradsolve.fatigue.cycles import Cycles
    from gradsolve.fatigue.miner import Resistance, Verification

    forces = spread[rules.case or group.cases[0]]
    stress, throat = max(
        (largest(run, partial(_magnitude, forces, run))[0] / size, size)
        for run in group.runs()
        for size in [run.throat or throat or 1.0]
    )
    curve, cycles = Curve(design_range=rules.fat_class), Cycles(np.array([stress]), np.ones(1))
    resistance = Resistance(curve, rules.design, tuple(rules.design.factors()))
    verdict = Verification(resistance, cycles).verdict(rules.cycles, varying=False)
    return FatigueLife(stress, throat, verdict.life.design, verdict.utilisation, verdict.passed)
