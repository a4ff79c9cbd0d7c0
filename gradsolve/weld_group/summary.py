"""The account of a weld group."""

from collections.abc import Iterator

from gradsolve.errors import place
from gradsolve.messages import messages_of
from gradsolve.report.text.summary import Summary, factors_text, in_cycles, stress
from gradsolve.weld_group.sizing import Methods, Sizes


def summarise_sizes(sizes: Sizes) -> Summary:
    heads = ["Load case", "Force, N/mm", "At, mm"]
    heads += ["Simplified, mm", "Directional, mm"] if sizes.required_throat else []
    rows = [
        [
            name,
            stress(each.peak.force_per_length),
            _place(each.peak.position, 2),
            *_throats(each.required_throat),
        ]
        for name, each in sizes.cases.items()
    ]
    notes = []
    if sizes.required_throat and not all(weld.side for weld in sizes.group.welds):
        notes.append(
            "Where a weld's side is not given, the directional method takes the worse one."
        )
    return Summary(
        list(_facts(sizes)),
        heads,
        rows if len(rows) > 1 else [],
        (1, 3, 4),
        messages_of(sizes),
        notes,
    )


def _facts(sizes: Sizes) -> Iterator[tuple[str, str]]:
    peak, section, life = sizes.peak, sizes.section, sizes.fatigue
    yield (
        "Peak force",
        (
            f"{stress(peak.force_per_length)} N/mm at {_place(peak.position, 2)} mm, on weld "
            f"{peak.weld}"
        ),
    )
    yield "Along x, y, z", f"{_place(peak.components, 1)} N/mm"
    if len(sizes.cases) > 1:
        yield "Governing case", sizes.governing_case
    if sizes.required_throat:
        yield (
            "Required throat",
            "{} mm simplified, {} mm directional".format(*_throats(sizes.required_throat)),
        )
        yield (
            "Throat to specify",
            (
                f"{sizes.throat_to_specify:.2f} mm or more, with β_Lw = "
                f"{sizes.long_joint_factor or 1:.3g}"
            ),
        )
    if used := sizes.utilisation:
        yield "Utilisation", f"{used.simplified:.3f} simplified, {used.directional:.3f} directional"
        yield "Verdict", "PASS" if sizes.passed else "FAIL"
    if life and (rules := sizes.group.fatigue):
        yield (
            "Throat stress range",
            f"{stress(life.stress_range)} MPa, in a throat of {life.throat:.3g} mm",
        )
        yield "Design life", f"{in_cycles(life.life)} on FAT {rules.fat_class:g}"
        if factors := rules.design.factors():
            yield "Factors", factors_text(factors)
        if life.passed is not None:
            yield (
                "Fatigue verdict",
                (
                    f"{'PASS' if life.passed else 'FAIL'}, with a utilisation of "
                    f"{life.utilisation:.3g}"
                ),
            )
    unit = "mm⁴" if sizes.group.welds[0].throat else "mm⁴ per mm of throat"
    xx, yy, xy, first, second = (
        f"{value if abs(value) > 1e-9 * section.polar else 0:.4g}"
        for value in (section.i_xx, section.i_yy, section.i_xy, section.i_1, section.i_2)
    )
    yield "Length, centroid", f"{section.length:.6g} mm, {_place(section.centroid, 2)} mm"
    yield "I_xx, I_yy, I_xy", f"{xx}, {yy}, {xy} {unit}"
    yield (
        "Principal I_1, I_2",
        f"{first}, {second}; the axis of I_1 is {round(section.principal_angle, 2) + 0:g}° from x",
    )


def _place(values: tuple[float, ...], digits: int) -> str:
    return place(round(value, digits) for value in values)


def _throats(throat: Methods | None) -> list[str]:
    return [f"{throat.simplified:.2f}", f"{throat.directional:.2f}"] if throat else []
