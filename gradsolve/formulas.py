"""Plain functions that need no model of a joint. Units are mm and MPa, and angles are degrees."""

from gradsolve.classical.formulas import *  # noqa: F403
from gradsolve.classical.formulas import __all__ as __all__
