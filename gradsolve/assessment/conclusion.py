"""Gather the sites, the verdict and the warnings of an assessment."""

from collections.abc import Sequence
from dataclasses import replace

from gradsolve.assessment.findings import Findings
from gradsolve.assessment.sites import peak_error
from gradsolve.assessment.solution import Solution
from gradsolve.assessment.structure import mass_of, reactions_of
from gradsolve.assessment.welds import welds_of
from gradsolve.messages import Message, Remark, is_conclusive, warning_keys, withheld
from gradsolve.refinement.level import Step


def conclude(solution: Solution, steps: tuple[Step, ...], remarks: Sequence[Remark]) -> Findings:
    """Return the findings of a finished solution, with the `remarks` of its checks."""
    level, lives, case = solution.level, solution.lives, solution.case
    warnings = [each for each in remarks if isinstance(each, Message)]
    passed = withheld(lives.verdict.passed, is_conclusive(each.code for each in warnings))
    return Findings(
        **vars(replace(lives.verdict, passed=passed)),
        case=case,
        sites=solution.sites,
        converged=peak_error(level, lives) <= case.tolerance if level.grading else None,
        **warning_keys(warnings),
        notes=tuple(each for each in remarks if isinstance(each, str)),
        columns=solution.source.loading.account.columns,
        assembly=solution.model.assembly,
        gough_pollard=lives.interaction,
        throat_check=solution.throat_check,
        welds=welds_of(solution),
        mass=mass_of(solution),
        reactions=reactions_of(solution),
        convergence=steps,
        solution=solution,
    )
