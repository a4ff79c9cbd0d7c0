"""The stress across the weld at one point near the toe. It has the size effect in it."""

from gradsolve.arrays import Floats
from gradsolve.methods.body import component
from gradsolve.methods.gauge import Gauge, NotApplicableError, linear
from gradsolve.methods.plates import Plate, plate_at
from gradsolve.methods.spot import Spot

_DEPTH, _DISTANCE = 1.0, 2.0  # mm


def one_millimetre(spot: Spot) -> Gauge:
    """Xiao and Yamada: 1 mm under the toe."""
    plate = plate_at(spot)
    if plate.thickness <= 2 * _DEPTH:
        raise NotApplicableError("1 mm is half the plate or more")
    return _at(plate, plate.at.tip - _DEPTH * plate.normal)


def haibach(spot: Spot) -> Gauge:
    """On the surface, 2 mm ahead of the toe."""
    plate = plate_at(spot)
    return _at(plate, plate.surface(_DISTANCE))


def _at(plate: Plate, point: Floats) -> Gauge:
    stress = component(plate.spot.body.stress(point[None])[:, 0], plate.away, plate.away)
    return Gauge(linear(stress), plate.curve, warning=plate.warning)
