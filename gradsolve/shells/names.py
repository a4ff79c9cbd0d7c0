"""Find the elements that a user means by the name of a set."""

from collections.abc import Mapping

import numpy as np

from gradsolve.arrays import Mask
from gradsolve.keys.rules import BadKeyError, fold, is_called, listed, show


def sets_called(sets: Mapping[str, Mask], name: str) -> Mask:
    """Mark the elements of the sets with a name, in any letter case. It may have * and ?."""
    found = [own for known, own in sets.items() if is_called(fold(known), fold(name))]
    if not found:
        known = f"They are: {listed(sets)}" if sets else "The model has none"
        raise BadKeyError(f"has {show(name)}, which is no set of shells. {known}")
    return np.asarray(np.any(found, axis=0))
