"""A result's solution, and its record of life for each site."""

import pickle

import pytest

import gradsolve as gs
from tests.helpers import GEOMETRIES, plane_result


def test_each_site_has_its_life_on_the_band():
    result = plane_result("unequal-plates-2")
    for site in result.sites:
        record, life = result.solution.life_at(site), 2e6 * (151 / site.effective_stress_range) ** 3
        assert (record.life.design, record.damage) == pytest.approx((life, 1 / life))
    assert result.solution.life_at(result.peak).life == result.life


@pytest.mark.parametrize(
    ("file", "changes"),
    [
        ("fe_result.toml", {}),
        ("fe_result.toml", {"joint.refine": False}),
        ("examples/service.toml", {}),
        ("examples/service.toml", {"analysis.criterion": "gough_pollard"}),
    ],
)
def test_a_result_can_be_sent_to_another_process(file, changes):
    result = gs.assess(gs.read_case(GEOMETRIES / file, changes))
    sent = pickle.loads(pickle.dumps(result))
    assert sent.to_dict() == result.to_dict()
    assert sent.solution.life_at(sent.peak).life.design == pytest.approx(result.life.design)
