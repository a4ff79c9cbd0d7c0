"""A site's error, as its maximum moves along a line that is refined stretch by stretch."""

from types import SimpleNamespace

import pytest

from gradsolve.refinement.estimate import _refinement_error
from gradsolve.refinement.level import Error


def errors_of(steps):
    """Each step has the levels of two stretches, the one with the maximum, and its value."""
    before = None
    for levels, stretch, value in steps:
        maximum = SimpleNamespace(position=stretch, value=value, at_tip=True)
        level = SimpleNamespace(
            grading=SimpleNamespace(
                core=SimpleNamespace(dimension=3), level_at=lambda at, _, levels=levels: levels[at]
            ),
            maxima=SimpleNamespace(by_site={0: maximum}, value=lambda _, value=value: value),
        )
        own, measured = _refinement_error(level, before, 0)
        level.errors, before = {0: Error(own, measured=measured)}, level
        yield own


def test_a_maximum_that_moves_to_a_finer_stretch_is_set_against_its_own_coarser_value():
    """As round a tube in torsion, where all stretches are nearly equal."""
    steps = [((1, 1), 0, 290), ((2, 2), 0, 280), ((3, 2), 1, 279.5), ((3, 3), 0, 281.4)]
    assert list(errors_of(steps)) == pytest.approx([0, 5 / 280, 5 / 280, 1.4 / 281.4])


def test_a_maximum_that_moves_to_a_coarser_stretch_has_at_least_the_error_of_that_level():
    steps = [((2, 1), 0, 280), ((3, 1), 0, 280), ((3, 1), 1, 281), ((3, 1), 1, 281)]
    assert list(errors_of(steps)) == pytest.approx([0, 0.0035, 0.04, 0.04])
