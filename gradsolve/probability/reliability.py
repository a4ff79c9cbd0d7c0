"""Find the probability of failure of a joint whose keys scatter."""

from __future__ import annotations

import logging
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from gradsolve.case.case import Case
from gradsolve.errors import InputError
from gradsolve.fatigue.survival import DESIGN_SURVIVAL, PROBABILITY
from gradsolve.files import PathLike
from gradsolve.io.csv_file import write_csv
from gradsolve.keys.rules import BadKeyError, checked, flag, several, whole
from gradsolve.messages import Message, is_conclusive, warning_keys, withheld
from gradsolve.probability import records
from gradsolve.probability.inputs import Inputs
from gradsolve.probability.model import FittedModel
from gradsolve.probability.remarks import CHECKS, allowed_probability
from gradsolve.probability.result import Reliability, life_of
from gradsolve.probability.samples import Samples
from gradsolve.probability.sensitivity import indices_of
from gradsolve.probability.solves import Solves
from gradsolve.studies.dispatch import solver_of
from gradsolve.studies.sweep import TIMEOUT, output_of

if TYPE_CHECKING:
    from concurrent.futures import Executor

SURVIVALS = (0.5, 0.9, DESIGN_SURVIVAL, 0.99, 0.999)
FEWEST_SOLVES, MOST_SOLVES = 20, 1000
_SOLVES_PER_KEY, _MOST_BY_DEFAULT = 30, 500


def reliability(
    case: Case,
    vary: Mapping[str, Any] | None = None,
    *,
    solves: int | None = None,
    seed: int = 0,
    curve_scatter: bool = True,
    survival: float | Iterable[float] = SURVIVALS,
    out: PathLike | None = None,
    executor: Executor | None = None,
    workers: int | None = None,
    timeout: float = TIMEOUT,
) -> Reliability:
    """Find how likely a joint is to fail within its required life, where, and what causes that.

    Parameters
    ----------
    case : Case
        The joint, its load and its curve.
    vary : dict, optional
        The distribution of each key, in that key's unit. The key "load" is a factor on the whole
        load. A distribution is text, as "lognormal(1, 0.4)" or "welds.csv:radius"; one of SciPy's;
        the two ends of a range; or a column of measurements. Columns of one file, or of equal
        length, are drawn row by row.
    solves : int, optional
        How many geometries may be solved: by default 20, and 30 for each key that needs a solve.
    seed : int
        That of all random numbers.
    curve_scatter : bool
        Whether the strength scatters as the S-N curve says. If not, it is the median.
    survival : float or list of float
        The shares of joints whose lives are listed.
    out : str or Path, optional
        A CSV file for the solves. With one, a study that was stopped goes on where it was.
    executor, workers, timeout
        As for `sweep`.

    Returns
    -------
    Reliability
        The `probability_of_failure` with its `interval`, the `lives`, the `sites` and the
        `sobol_indices`.

    Raises
    ------
    InputError
        If a key or a distribution is not valid, the case has a crack, or the curve has no scatter.
    ComputationError
        If the joint cannot be solved at the medians of its keys, or a worker is lost.

    Examples
    --------
    >>> case = gs.read_case("geometries/cruciform.toml", {"design.curve": "public_tests"})
    >>> found = gs.reliability(case, {"load.membrane": "lognormal(50, 10)"})
    >>> round(found.probability_of_failure, 3), found.sites[0].kind
    (0.014, 'toe')
    """
    case, seed = Case.from_table(case), checked("seed", whole(0, 2**53), seed)
    shares = checked("survival", several(PROBABILITY, most=100, lone=float | int), survival)
    inputs = Inputs.of(case, vary or {}, Path.cwd())
    target = output_of(out, case, vary)
    _check(inputs, checked("curve_scatter", flag, curve_scatter))
    most = min(FEWEST_SOLVES + _SOLVES_PER_KEY * len(inputs.solved), _MOST_BY_DEFAULT)
    most = most if solves is None else checked("solves", whole(FEWEST_SOLVES, MOST_SOLVES), solves)
    random = np.random.default_rng(seed)
    with solver_of(inputs.case, target, executor, workers, timeout) as solve:
        done = Solves(Samples.of(inputs, random), solve)
        done.solve_centre()
        done.solve_others(
            most, lambda x: FittedModel(done, x, curve_scatter).failing_geometries(random), random
        )
        logging.getLogger(__name__).info("sampling")
        model = FittedModel(done, done.surrogate(), curve_scatter)
        found = _result(model, case, seed, sorted({*shares, case.design.survival}), random)
        if target:
            write_csv(target, list(found.rows[0]), found.rows)
    return found


def _check(inputs: Inputs, curve_scatter: bool) -> None:
    """Refuse a study that has no answer, or would give a wrong one."""
    case, cure = inputs.case, "Or leave it out: --no-curve-scatter, or curve_scatter=False"
    if case.crack:
        raise BadKeyError("cannot be given: the probability is of a joint with no crack", "crack")
    if not (curve_scatter or inputs.keys):
        raise InputError("nothing scatters: vary a key, or count the curve's scatter")
    if not curve_scatter:
        return
    if case.sn_curve.deviation is None:
        raise InputError(
            f"the curve has no scatter. Give curve.median_range or curve.scatter. {cure}"
        )
    if case.design.root_curve != "band":
        raise InputError(f'steel_roots has no scatter. Use design.curve = "public_tests". {cure}')
    for key in (key for key in inputs.keys if key.startswith(("curve.", "shear_curve."))):
        raise BadKeyError(f"cannot vary beside the curve's own scatter. Fix the key. {cure}", key)


def _result(
    model: FittedModel, case: Case, seed: int, survivals: list[float], random: np.random.Generator
) -> Reliability:
    remarks = [remark for check in CHECKS for remark in check(model)]
    warnings = [each for each in remarks if isinstance(each, Message)]
    sites = records.site_chances(model)
    kinds = {x.kind: sum(y.probability for y in sites if y.kind == x.kind) for x in sites}
    is_required, passed = model.samples.inputs.requires_life, None
    allowed, (low, high) = allowed_probability(case.design.survival), model.interval
    if is_required and model.probability_with_results > allowed:
        passed = False
    elif is_required and high <= allowed and model.curve_scatter:
        passed = withheld(True, is_conclusive(each.code for each in warnings))
    rounded = records.rounded
    return Reliability(
        probability_of_failure=rounded(model.probability()) if is_required else None,
        interval=(rounded(low), rounded(high)) if is_required else None,
        required_cycles=rounded(model.solves.centre["required_cycles"]) if is_required else None,
        passed=passed,
        lives=tuple(records.LifeAtSurvival(x, life_of(model, x)) for x in survivals),
        sites=sites,
        kinds={kind: rounded(share) for kind, share in sorted(kinds.items(), key=lambda x: -x[1])},
        sobol_indices=indices_of(model, random),
        inputs=records.random_keys(model),
        samples=records.sample_count(model),
        surrogate=records.surrogate_error(model),
        curve_scatter=model.curve_scatter,
        seed=seed,
        **warning_keys(warnings),
        notes=tuple(each for each in remarks if isinstance(each, str)),
        columns=model.samples.inputs.account.columns,
        rows=model.solves.plain_rows,
        case=case,
        _model=model,
    )
