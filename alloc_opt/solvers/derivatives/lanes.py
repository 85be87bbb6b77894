"""Arithmetic on four numbers at once, for kernels.

Blocks of one shape are worked on side by side, each in a lane of its own. Numba has no type for such a vector, so
this module gives it one, with `+`, `*`, `/`, `abs` and the functions below.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from alloc_opt.domain.arrays import Array

LANES = 4
_DOUBLES = ir.VectorType(ir.DoubleType(), LANES)
_ZEROS = _DOUBLES([0.0] * LANES)


def aligned(count: int) -> Array:
    """Room for `count` vectors, none of which straddles two cache lines."""
    room = np.zeros((count + 1) * LANES)
    start = -room.ctypes.data // room.itemsize % LANES
    return room[start : start + count * LANES]


class _Vector(types.Type):
    pass


@register_model(_Vector)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _DOUBLES)


_VECTOR, _ARRAY = _Vector("lanes"), types.float64[::1]


def _address(context: Any, builder: Any, array: Any, index: Any) -> Any:
    data = context.make_array(_ARRAY)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [builder.mul(index, index.type(LANES))]), _DOUBLES.as_pointer())


def _called(builder: Any, name: str, vector: Any) -> Any:
    kind = ir.FunctionType(_DOUBLES, [_DOUBLES])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64"), [vector])


def _operator(function: Any, count: int, generate: Callable[..., Any]) -> None:
    def result(*given: Any) -> Any:
        return _VECTOR if all(each == _VECTOR for each in given) else None

    type_callable(function)(lambda context: (lambda a, b: result(a, b)) if count == 2 else (lambda a: result(a)))
    lower_builtin(function, *[_Vector] * count)(lambda context, builder, signature, given: generate(builder, *given))


_operator(operator.add, 2, ir.IRBuilder.fadd)
_operator(operator.mul, 2, ir.IRBuilder.fmul)
_operator(operator.truediv, 2, ir.IRBuilder.fdiv)
_operator(abs, 1, lambda builder, vector: _called(builder, "fabs", vector))


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    """Vector number `index` of the array."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return builder.load(_address(context, builder, *given), align=8, typ=_DOUBLES)

    return _VECTOR(_ARRAY, types.int64), generate


@intrinsic
def store(typing: Any, array: Any, index: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, given: Any) -> None:
        builder.store(given[2], _address(context, builder, *given[:2]), align=8)

    return types.void(_ARRAY, types.int64, _VECTOR), generate


@intrinsic
def filled(typing: Any, number: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        first = builder.insert_element(_ZEROS, given[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))

    return _VECTOR(types.float64), generate


@intrinsic
def root(typing: Any, vector: Any) -> Any:
    return _VECTOR(_VECTOR), lambda context, builder, signature, given: _called(builder, "sqrt", given[0])


@intrinsic
def sign(typing: Any, vector: Any) -> Any:
    """1 at 0 and above, and otherwise -1."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        above = builder.fcmp_ordered(">=", given[0], _ZEROS)
        return builder.select(above, _DOUBLES([1.0] * LANES), _DOUBLES([-1.0] * LANES))

    return _VECTOR(_VECTOR), generate


@intrinsic
def only_where(typing: Any, test: Any, vector: Any) -> Any:
    """The vector, with 0 in the lanes where `test` is 0, even if it is not finite there."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return builder.select(builder.fcmp_unordered("!=", given[0], _ZEROS), given[1], _ZEROS)

    return _VECTOR(_VECTOR, _VECTOR), generate


@intrinsic
def nonzero_lanes(typing: Any, vector: Any) -> Any:
    """A bit for each lane, which is set unless that lane is 0."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_unordered("!=", given[0], _ZEROS), ir.IntType(LANES))
        return builder.zext(bits, ir.IntType(64))

    return types.int64(_VECTOR), generate


@intrinsic
def only_in(typing: Any, bits: Any, vector: Any) -> Any:
    """The vector, with 0 in the lanes whose bit is not set."""

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        lanes = builder.bitcast(builder.trunc(given[0], ir.IntType(LANES)), ir.VectorType(ir.IntType(1), LANES))
        return builder.select(lanes, given[1], _ZEROS)

    return _VECTOR(types.int64, _VECTOR), generate
