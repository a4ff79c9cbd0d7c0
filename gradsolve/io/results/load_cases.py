"""Which steps of a result its case uses as load cases."""

from collections.abc import Iterator

from gradsolve.case.case import Case
from gradsolve.effective.loading import Loading
from gradsolve.errors import InputError
from gradsolve.io.results.contents import Contents
from gradsolve.io.service import loading_of
from gradsolve.joints.fe_result import FeResult
from gradsolve.keys.rules import fold
from gradsolve.messages import Message


def load_cases_in(
    case: Case, joint: FeResult, contents: Contents
) -> tuple[Loading, list[int | str | None]]:
    """Return the loading, and the step of each load case. Steps are step_1, step_2 and so on."""
    steps: dict[str, int | str] = {f"step_{step}": step for step in contents.steps}
    if len(steps) == 1:
        steps |= {fold(name): name for name in contents.steps[max(contents.steps)]}
    steps |= {fold(name): name for name in contents.aliases}
    loading = loading_of(case, list(steps))
    if case.load.varies and (joint.step or joint.increment):
        key = "step" if joint.step else "increment"
        raise InputError(f"joint.{key} does not apply: the history or spectrum names the steps")
    return loading, [steps.get(name, joint.step) for name in loading.loads]


def about_modes(case: Case, joint: FeResult, contents: Contents) -> Iterator[Message]:
    """Yield a warning if the load is a mode that nothing has given a size."""
    is_mode = any(each.code == "modal-result" for each in contents.warnings)
    if is_mode and joint.scale == 1 and not case.load.varies:
        yield Message("mode-not-scaled", "The mode has no size yet. Give it one with joint.scale.")
