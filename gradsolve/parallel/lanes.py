"""Pointers and SIMD numbers for the kernels, which numba does not have by itself.

A *pointer* reads an array as one flat run, with no check for negative indices. A pointer *in lanes*
reads several neighbouring numbers at once, and arithmetic on them takes one instruction. The
lanes hold cells, right-hand sides or the rows of a matrix, and the code reads as if for one.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import (
    intrinsic,
    lower_builtin,
    lower_cast,
    models,
    register_model,
    type_callable,
)

LANES = 4  # one register of AVX2. On other processors LLVM splits or joins them
SINGLE_LANES = 8  # the same, in single precision
Pointer = Any
Lanes = Any


class _Lanes(types.Type):  # type: ignore[misc]
    def __init__(self, count: int, number: Any) -> None:
        self.count, self.number = count, number
        super().__init__(f"Lanes{count}x{number}")

    def unify(self, context: Any, other: Any) -> Any:
        """Let a sum in lanes start from a plain 0.0."""
        return self if isinstance(other, types.Float) else None


class _LanePointer(types.Type):  # type: ignore[misc]
    def __init__(self, count: int, number: Any) -> None:
        self.item = _Lanes(count, number)
        super().__init__(f"LanePointer{count}x{number}")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _Lanes) -> None:
        number = manager.lookup(kind.number).get_value_type()
        super().__init__(manager, kind, ir.VectorType(number, kind.count))


@register_model(_LanePointer)
class _LanePointerModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _LanePointer) -> None:
        super().__init__(manager, kind, manager.lookup(kind.item).get_value_type().as_pointer())


def _pointers(context: Any, *arrays: Any) -> Any:
    """In a kernel, a pointer to each of some C-contiguous arguments."""
    given = types.StarArgTuple.from_types(arrays)
    if any(each.layout != "C" for each in arrays):
        return None
    kind = types.Tuple([types.CPointer(each.dtype) for each in arrays])

    def build(target: Any, builder: Any, signature: Any, values: Any) -> Any:
        wholes = (builder.extract_value(values[0], k) for k in range(len(arrays)))
        pairs = zip(arrays, wholes, strict=True)
        data = [target.make_array(each)(target, builder, whole).data for each, whole in pairs]
        return target.make_tuple(builder, kind, data)

    return kind(given), build


def _in_lanes(context: Any, pointer: Any, lanes: Any, start: Any = 0) -> Any:
    """In a kernel, a pointer that reads as many floats at once as a `Size` says, from `start`."""
    if not isinstance(pointer.dtype, types.Float) or len(lanes).bit_count() != 1:
        return None  # LLVM would pad a count that is no power of two
    kind = pointer if len(lanes) == 1 else _LanePointer(len(lanes), pointer.dtype)

    def build(target: Any, builder: Any, signature: Any, values: Any) -> Any:
        first = builder.gep(values[0], [values[2]])
        return builder.bitcast(first, target.get_value_type(kind))

    return kind(pointer, lanes, types.intp), build


pointers: Any = intrinsic(_pointers)
in_lanes: Any = intrinsic(_in_lanes)


def _in_every_lane(target: Any, builder: Any, given: Any, kind: _Lanes, value: Any) -> Any:
    empty, index = target.get_value_type(kind)(ir.Undefined), ir.IntType(32)
    first = builder.insert_element(empty, target.cast(builder, value, given, kind.number), index(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(index, kind.count)(None))


def _type_of_read(context: Any) -> Any:
    return lambda pointer, index: pointer.item if isinstance(pointer, _LanePointer) else None


def _type_of_write(context: Any) -> Any:
    return lambda pointer, index, value: types.none if isinstance(pointer, _LanePointer) else None


def _read(target: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(builder.gep(values[0], [values[1]]), align=8)


def _write(target: Any, builder: Any, signature: Any, values: Any) -> None:
    value = target.cast(builder, values[2], signature.args[2], signature.args[0].item)
    builder.store(value, builder.gep(values[0], [values[1]]), align=8)


def _define(instruction: str, *operators: Any) -> None:
    """Let these operators work on lanes, or on lanes and a number."""

    def result(one: Any, other: Any) -> Any:
        return next((each for each in (one, other) if isinstance(each, _Lanes)), None)

    def build(target: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        both = (target.cast(builder, *pair, signature.return_type) for pair in pairs)
        return getattr(builder, instruction)(*both)

    for each in operators:
        type_callable(each)(lambda context: result)
        for kinds in ((_Lanes, _Lanes), (_Lanes, types.Number), (types.Number, _Lanes)):
            lower_builtin(each, *kinds)(build)


lower_cast(types.Number, _Lanes)(_in_every_lane)
type_callable(operator.getitem)(_type_of_read)
type_callable(operator.setitem)(_type_of_write)
lower_builtin(operator.getitem, _LanePointer, types.Integer)(_read)
lower_builtin(operator.setitem, _LanePointer, types.Integer, types.Any)(_write)
_define("fadd", operator.add, operator.iadd)
_define("fsub", operator.sub, operator.isub)
_define("fmul", operator.mul, operator.imul)
_define("fdiv", operator.truediv)
