"""Arithmetic on eight numbers at once.

Gradients here are a few dozen numbers long. A loop that LLVM vectorises by itself spends most of that on
checking for overlap and on the remainder, so the one operation that the kernels need is given as vector code.
"""

from typing import Any

import numpy as np
from llvmlite import ir  # type: ignore[import-untyped]
from numba import types
from numba.extending import intrinsic

from alloc_opt.domain.arrays import Array

LANES = 8
ALL_LANES = 2**LANES - 1


def aligned(count: int) -> Array:
    """Room for `count` vectors, none of which straddles two cache lines."""
    room = np.zeros((count + 1) * LANES)
    start = -room.ctypes.data // room.itemsize % LANES
    return room[start : start + count * LANES]


@intrinsic
def add_scaled(typing: Any, target: Any, to: Any, factor: Any, source: Any, at: Any, lanes: Any) -> Any:
    """Vector `to` of `target` += factor · vector `at` of `source`, in the lanes whose bit is set in `lanes`.

    The other lanes stay as they are even if the factor is infinite. Only a kernel can call this.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        target, to, factor, source, at, lanes = arguments
        vector, whole = ir.VectorType(ir.DoubleType(), LANES), ir.VectorType(ir.IntType(64), LANES)

        def address(array: Any, index: Any) -> Any:
            data = context.make_array(signature.args[0])(context, builder, array).data
            return builder.bitcast(builder.gep(data, [builder.mul(index, index.type(LANES))]), vector.as_pointer())

        def repeated(number: Any, kind: Any) -> Any:
            first = builder.insert_element(kind(None), number, ir.IntType(32)(0))
            return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))

        bits = builder.and_(repeated(lanes, whole), whole([1 << lane for lane in range(LANES)]))
        old = builder.load(address(target, to), align=8, typ=vector)
        added = builder.fmul(repeated(factor, vector), builder.load(address(source, at), align=8, typ=vector))
        new = builder.select(builder.icmp_unsigned("!=", bits, whole(None)), builder.fadd(old, added), old)
        builder.store(new, address(target, to), align=8)

    array = types.float64[::1]
    return types.void(array, types.int64, types.float64, array, types.int64, types.int64), generate
