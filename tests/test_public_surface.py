"""A program that was written against a release keeps working."""

from tests.helpers import ROOT
from tests.public_surface import surface


def test_the_public_surface_is_the_recorded_one():
    """A line may be added to the record, with care. None may ever be taken out or changed."""
    recorded = (ROOT / "tests" / "public_surface.txt").read_text(encoding="utf-8").splitlines()
    now = surface()
    assert sorted(set(recorded) - set(now)) == [], "these were released, and are gone"
    assert sorted(set(now) - set(recorded)) == [], "these are new, and not yet recorded"
