"""The summary of a study of reliability: the probability, the lives, the inputs and the sites."""

from collections.abc import Iterator

from gradsolve.fatigue.survival import survival_text
from gradsolve.messages import messages_of
from gradsolve.probability.outcome import Outcome
from gradsolve.probability.remarks import allowed_probability
from gradsolve.probability.sensitivity import CURVE
from gradsolve.report.text.summary import (
    Summary,
    chance,
    in_cycles,
    input_notes,
    percent,
    stress,
    verdict_text,
)

RARE = 5e-4  # a site that cracks first less often than this is not listed


def summarise_reliability(found: Outcome, most: int) -> Summary:
    """Return the summary, with up to `most` sites."""
    sites = [site for site in found.sites if site.probability >= RARE][:most]
    heads = ["Site", "Kind", "Range at the medians, MPa", "Cracks first", "Fails by itself"]
    rows = [
        [
            *(
                x.name,
                x.kind,
                stress(x.effective_stress_range) if x.effective_stress_range else "-",
            ),
            *(chance(x.probability), chance(x.probability_of_failure)),
        ][: 5 if found.required_cycles else 4]
        for x in sites
    ]
    more = len(found.sites) - len(sites)
    notes = [f"{more} less likely sites are listed in the JSON."] if more > 1 else []
    notes += input_notes(found.columns, found.notes)
    return Summary(
        *(list(_facts(found)), heads[: 5 if found.required_cycles else 4], rows, (2, 3, 4)),
        warnings=messages_of(found),
        notes=notes,
        leading=[_lives(found), _inputs(found)],
    )


def _facts(found: Outcome) -> Iterator[tuple[str, str]]:
    if found.interval and found.required_cycles and found.probability_of_failure is not None:
        low, high = map(chance, found.interval)
        life = in_cycles(found.required_cycles)
        yield "Probability of failure", f"{chance(found.probability_of_failure)} in {life}"
        yield "Its interval", f"{low} to {high}"
        survival = found.case.design.survival
        allowed = f"{survival_text(survival)} allows {chance(allowed_probability(survival))}"
        is_open = found.passed is None and found.conclusive
        yield "Verdict", f"{'NONE' if is_open else verdict_text(found.passed).upper()}: {allowed}"
    kinds = (f"{kind} {chance(share)}" for kind, share in found.kinds.items() if share >= RARE)
    yield "The crack starts at", ", ".join(kinds) or "-"
    samples, error = found.samples, found.surrogate
    counts = {
        "invalid": samples.invalid,
        "failed": samples.failed,
        "inconclusive": samples.inconclusive,
    }
    odd = ", ".join(f"{count:,} {kind}" for kind, count in counts.items() if count)
    yield "Samples", f"{samples.count:,}, {f'of which {odd}' if odd else 'all with a result'}"
    if not error:
        yield "Solves", f"{len(found.rows)}, and no sample needs a surrogate"
        return
    yield "Solves", f"{len(found.rows)}, of which {error.checked} only check the surrogate"
    yield "Its error on those", f"{percent(error.rms)}, and at most {percent(error.largest)}"


def _lives(found: Outcome) -> Summary:
    rows = [
        (f"{100 * x.survival:.9g} %", "unknown" if x.cycles is None else in_cycles(x.cycles))
        for x in found.lives
    ]
    return Summary([], ("Survival", "Life"), rows, (0, 1))


def _inputs(found: Outcome) -> Summary:
    """Return the table of the inputs, with the one that causes the most scatter first."""
    inputs, rows = {each.key: each for each in found.inputs}, []
    for index in found.sobol_indices:
        shares = f"{index.first_order:.3f}", f"{index.total:.3f}"
        for key in index.keys:
            own: tuple[str, ...] = ("log-normal strength", "", "")
            if key != CURVE:
                x = inputs[key]
                mean = 0 if abs(x.mean) < 1e-3 * x.deviation else x.mean
                own = x.distribution, *(f"{float(f'{y:.3g}'):g}" for y in (mean, x.deviation))
            rows.append((key, *own, *(shares if key == index.keys[0] else ("with it", ""))))
    heads = ("Input", "Distribution", "Mean", "Deviation", "Sobol': first", "total")
    return Summary([], heads, rows, (2, 3, 4, 5))
