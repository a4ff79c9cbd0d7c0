"""What every joint type provides."""

import builtins
import re
from typing import Any, ClassVar

from gradsolve.case.load import NOMINAL_STRESSES, Load
from gradsolve.case.shape import Dimension, Shape
from gradsolve.errors import InputError
from gradsolve.keys.record import Record
from gradsolve.keys.rules import BadKeyError, choice, folded, under


class Joint(Record):
    """A joint type. Defining a subclass with a `type` makes it known to case files."""

    type: ClassVar[str]
    dimension: ClassVar[int] = 2
    loads: ClassVar[tuple[str, ...]] = ("membrane", "bending")  # the keys of Load that it takes
    example: ClassVar[dict[str, Any]]  # the tables that `gradsolve new` prints
    types: ClassVar[dict[str, builtins.type["Joint"]]] = {}

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        built_in = [name for name, kind in Joint.types.items() if _is_ours(kind)]
        if not (_is_ours(cls) or "type" in vars(cls) or getattr(cls, "type", "") in built_in):
            cls.type = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", cls.__name__).lower()
        if "type" in vars(cls) and cls.type not in built_in:
            Joint.types[cls.type] = cls

    def shape(self, load: Load, length: float) -> Shape:
        """The body under that load. Its plates are long beside c, which is `length`."""
        raise InputError(f"{type(self).__name__} needs a method shape(self, load, length)")

    def dimensions(self) -> list[Dimension]:
        """For a drawing."""
        return []

    @property
    def plates(self) -> dict[str, float]:
        """The thickness of each plate of a built-in joint, mm, by its key.

        It is empty for the user's own geometry or shape, whose plates are measured on the mesh.
        """
        keys = {key: x for key, x in vars(self).items() if key.endswith("thickness") and x}
        return keys if "thickness" in keys and not self._has_own_shape() else {}

    @property
    def _takes_nominal_stress(self) -> bool:
        """Whether its load is given in MPa, and not as forces."""
        return bool(set(self.loads) & set(NOMINAL_STRESSES))

    @property
    def _plate_offset(self) -> float:
        """The misalignment of the loaded plates that the shape has already, mm."""
        return 0.0

    @classmethod
    def _has_own_shape(cls) -> bool:
        """Whether the user has written its `shape`."""
        return not _is_ours(cls.shape)

    def to_table(self) -> dict[str, Any]:
        return {"type": self.type, **super().to_table()}


def any_joint(given: Any) -> Joint:
    """Make the joint that a table's `type` names."""
    if isinstance(given, Joint):
        return given
    table = folded(given)
    if "type" not in table:
        raise BadKeyError(f"is missing. Choose from: {', '.join(Joint.types)}.", "type")
    if not (isinstance(kind := table.pop("type"), type) and issubclass(kind, Joint)):
        with under("type"):
            kind = Joint.types[choice(*Joint.types)(kind)]
    return kind.from_table(table)


def _is_ours(definition: Any) -> bool:
    return str(definition.__module__).startswith("gradsolve.")
