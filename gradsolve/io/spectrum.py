"""Read a spectrum: blocks with a range for some load cases, and a number of cycles."""

from collections.abc import Collection, Iterable, Sequence
from pathlib import Path

import numpy as np

from gradsolve.arrays import Floats
from gradsolve.case.load import Load
from gradsolve.errors import FileError
from gradsolve.io.load_units import factor_of, table_of
from gradsolve.io.tables import unused
from gradsolve.io.tables.headings import Heading
from gradsolve.io.tables.table import TableFile
from gradsolve.keys.rules import BadKeyError, Named, show, suggestion

Blocks = tuple[dict[str, Floats], Floats]  # each load case's scaled ranges, and the cycles

CYCLES = "cycles"
_TO_RANGE = {"range": 1.0, "amplitude": 2.0}
_FILLERS = {"stress", "nominal", "of", "the"}
_COUNT_FILLERS = {"number", "no", "num", "nr", "of", "n", "load", "stress", "applied", "cycle"}
_COUNT_WORDS = {
    *("cycles", "count", "counts", "occurrences", "repetitions", "ni", "i", "ncycles"),
    *("zyklen", "lastwechsel", "lastspiele", "schwingspiele", "anzahl", "cicli"),
}


def keys_of(cases: Sequence[str]) -> dict[str, tuple[str, str]]:
    """The names that a block's values may have, each with its load case and "range" or not."""
    prefixes = [*((name, f"{name}_") for name in cases), (cases[0], ""), (cases[0], "stress_")]
    return {prefix + kind: (name, kind) for name, prefix in prefixes for kind in _TO_RANGE}


def given_blocks(load: Load, cases: Sequence[str]) -> Blocks:
    """The blocks that are written in the case itself: each load case's ranges, and the cycles."""
    keys, scales, blocks = keys_of(cases), load.scales or Named(), load.spectrum
    for number, block in enumerate(blocks, start=1):
        named = [name for name in block if name != CYCLES]
        unclear = [name for name in named if name not in keys]
        _check_named(
            f"load.spectrum[{number}]", [keys[x][0] for x in named if x in keys], unclear, keys
        )
        if not block.get(CYCLES, -1) >= 0:
            raise BadKeyError("must be given, and not negative", f"load.spectrum[{number}].cycles")
    ranges: dict[str, Floats] = {}
    for key in dict.fromkeys(name for block in blocks for name in block if name in keys):
        name, kind = keys[key]
        values = np.array([block.get(key, 0.0) for block in blocks]) * scales.get(name, 1.0)
        ranges[name] = ranges.get(name, 0) + _TO_RANGE[kind] * values
    return ranges, np.array([block[CYCLES] for block in blocks]) * scales.get(CYCLES, 1.0)


def read_spectrum(
    load: Load, cases: Sequence[str], nominal: Collection[str]
) -> tuple[TableFile, list[int], Blocks]:
    """The table, the columns that are used, and the blocks. The `nominal` cases are in MPa."""
    assert isinstance(load.spectrum, Path)
    chosen, scales = load.columns or Named(), load.scales or Named()
    table = table_of(load, load.spectrum, lambda each: _counts(each) or bool(_role(each, cases)))
    ignored = unused.listed(table, load.ignored_columns)
    roles = _chosen_roles(table, chosen, cases)
    free = [k for k in range(len(table.headings)) if k not in {*ignored, *roles}]
    counted = table.column(chosen[CYCLES]) if CYCLES in chosen else _column_of_cycles(table, free)
    taken = [name for name, _ in roles.values()]
    for column in (column for column in free if column != counted):
        if (role := _role(table.headings[column], cases)) and role[0] not in taken:
            roles[column] = role
    unclear = [table.label(k) for k in free if k not in roles and table.headings[k].name in cases]
    _check_named(table.title, [name for name, _ in roles.values()], unclear, keys_of(cases))
    _refuse_unused(table, {*roles, *ignored, counted}, counted, cases)

    factors = [
        _TO_RANGE[kind] * factor_of(table, column, name, scales.get(name), name in nominal)
        for column, (name, kind) in roles.items()
    ]
    *values, counts = table.numbers(used := [*roles, counted])
    for row in table.rows(used, used) if counts.min() < 0 else ():
        if table.number(row, counted) < 0:
            raise table.error(row, counted, "cannot be negative")
    ranges = {
        name: factor * row
        for (name, _), factor, row in zip(roles.values(), factors, values, strict=True)
    }
    return table, used, (ranges, cycles_in(table, counted, counts, scales.get(CYCLES)))


def cycles_in(table: TableFile, column: int, counts: Floats, scale: float | None) -> Floats:
    """The cycles of each block, with any multiplier or qualifier of their heading honoured."""
    meaning, what = table.headings[column].meaning(), f"column {show(table.label(column))}"
    if scale is None:
        scale = meaning.multiplier
        if meaning.kind or not _is_plain_count(meaning.unit):
            raise table.refusal(
                f"{what} says {show(meaning.unit or meaning.kind)}, which is not understood. Give "
                "the cycles for one of those: load.scales = { cycles = ... }"
            )
        if scale != 1:
            table.note_factor(column, scale)
        elif (mentioned := table.unit_in_title()).lower() in ("thousands", "millions"):
            raise table.refusal(
                f"speaks of {mentioned}, but not in the heading of {what}. Say what multiplies "
                "the cycles: load.scales = { cycles = ... }"
            )
    if meaning.per:
        table.notes.append(f"The cycles are per {meaning.per}, so that is one pass.")
    if meaning.cumulative:
        rising = counts[0] <= counts[-1]
        counts = np.diff(counts, prepend=0) if rising else -np.diff(counts, append=0)
        if counts.min() < 0:
            raise table.refusal(f"{what} is cumulative, but its numbers both rise and fall")
        table.warn(
            "cycles-cumulative",
            f"The {what} is cumulative. Each block has the cycles that it adds, all at its own "
            "range. If the rows are points of a smooth curve, that underrates those between them.",
        )
    return counts * scale


def _is_plain_count(unit: str) -> bool:
    return set(unit.lower().replace(".", "").split()) <= {*_COUNT_WORDS, "n", "no", "number", "#"}


def _counts(heading: Heading) -> bool:
    """Whether it is a usual word for cycles. A lone "cycle" or "number" may number the rows."""
    words = set(heading.words)
    telling = (words & _COUNT_WORDS - {"i"}) or "n" in words or {"cycle", "count"} <= words
    return bool(telling) and words <= _COUNT_WORDS | _COUNT_FILLERS


def _role(heading: Heading, cases: Sequence[str]) -> tuple[str, str] | None:
    """Return the load case that a heading names, and whether it is a range or an amplitude."""
    if not (role := keys_of(cases).get(heading.name)):
        words = set(heading.words) | {heading.meaning().kind} - {""}
        kinds = [kind for kind in _TO_RANGE if {kind, f"{kind}s"} & words]
        rest = words - {word for kind in kinds for word in (kind, f"{kind}s")}
        named = [x for x in cases if set(x.split("_")) <= rest <= {*x.split("_"), *_FILLERS}]
        if len(kinds) != 1 or not (named or (rest <= _FILLERS and heading.words)):
            return None
        role = (named or cases)[0], kinds[0]
    return role if heading.meaning().kind in ("", role[1]) else None


def _chosen_roles(
    table: TableFile, chosen: Named, cases: Sequence[str]
) -> dict[int, tuple[str, str]]:
    """For each column that the user has chosen: its load case, and "range" or "amplitude"."""
    keys, roles = keys_of(cases), {}
    for key, wanted in chosen.items():
        if key == CYCLES:
            continue
        if key not in (*keys, *cases):
            hint = suggestion(key, [*keys, CYCLES])
            raise BadKeyError(f"is not a column of a spectrum. {hint}", f"load.columns.{key}")
        column = table.column(wanted)
        text, what = table.label(column).lower(), f"column {show(table.label(column))}"
        text += f" {table.headings[column].meaning().kind}"
        said = [kind for kind, stem in (("range", "range"), ("amplitude", "ampl")) if stem in text]
        name, kind = keys.get(key, (key, (said or ["range"])[0]))
        if said not in ([], [kind]):
            raise table.refusal(f"{what} is chosen as a {kind}, but its heading says otherwise")
        if not said and key not in keys:
            table.warn(
                "range-assumed",
                f"The {what} is taken as a range. If it is an amplitude, the life is far too long. "
                f"Say which: load.columns.{key}_range, or load.columns.{key}_amplitude.",
            )
        if column in roles:
            raise table.refusal(f"{what} is chosen twice")
        roles[column] = name, kind
    return roles


def _column_of_cycles(table: TableFile, free: Sequence[int]) -> int:
    """Find the one column of cycles among the `free` ones.

    Plain cycles go before cumulative ones, and the word "cycles" before its synonyms.
    """
    found = [k for k in free if _counts(table.headings[k])]
    found = [k for k in found if not table.headings[k].meaning().cumulative] or found
    found = [k for k in found if CYCLES in table.headings[k].words] or found
    if len(found) != 1:
        has = ", ".join(show(table.label(k)) for k in found or range(len(table.headings))[:12])
        problem = "more than one column of cycles:" if found else "no column 'cycles'; it has"
        raise table.refusal(
            f'has {problem} {has}. Choose by heading or number: load.columns = {{ cycles = "..." }}'
        )
    return found[0]


def _refuse_unused(table: TableFile, settled: set[int], counted: int, cases: Sequence[str]) -> None:
    every = dict(enumerate(table.headings))
    running = {k for k, each in every.items() if _counts(each) and each.meaning().cumulative}
    others = unused.could_matter(table, settled | running, cases)
    if every[counted].meaning().per:  # then the time of a block says how many cycles it has
        others += [k for k in every if k not in settled and unused.is_time_column(table, k)]
    if others:
        label = table.label(others[0])
        name = f'"{label}"' if every[others[0]].text else others[0] + 1
        raise table.refusal(
            f"the column {show(label)} holds numbers, but is not used, so the life could be too "
            f"long. If it is a load, choose it, as in load.columns = {{ {cases[:2][-1]}_range = "
            f"{name} }}. If it does not matter, set load.ignored_columns = [{name}]"
        )


def _check_named(source: str, named: list[str], unclear: list[str], keys: Iterable[str]) -> None:
    """Refuse a spectrum with no load case, with one twice, or with an `unclear` heading."""
    if unclear or not named:
        what = f"{show(unclear[0])} does not say" if unclear else "nothing says"
        raise FileError(
            source,
            f"{what} whether it is a range or an amplitude, and of which load case. "
            f"Use {', '.join(list(keys)[:8])}",
        )
    for name in (name for name in named if named.count(name) > 1):
        raise FileError(source, f"gives one load case twice: {name}")
