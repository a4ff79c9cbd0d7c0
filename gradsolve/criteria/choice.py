"""Which criterion judges a case."""

from gradsolve.criteria.criterion import Criterion
from gradsolve.criteria.critical_plane import CriticalPlane
from gradsolve.criteria.gough_pollard import GoughPollard
from gradsolve.criteria.largest_range import LargestRange
from gradsolve.effective.loading import Loading
from gradsolve.errors import InputError


def criterion_of(loading: Loading) -> Criterion:
    """Make the criterion that `analysis.criterion` names, or that it holds as a class."""
    chosen = loading.case.analysis.criterion
    by_name = {
        "equivalent_stress": LargestRange if loading.service.in_proportion else CriticalPlane,
        "gough_pollard": GoughPollard,
    }
    kind = by_name[chosen] if isinstance(chosen, str) else chosen
    if not issubclass(kind, Criterion):
        raise InputError(f"analysis.criterion must be a name or a Criterion, not {kind.__name__}")
    return kind(loading)
