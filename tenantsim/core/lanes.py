"""One vector instruction that numba would not find by itself."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from tenantsim.core.layout import LANES


@intrinsic
def count_cuts(typing: Any, cuts: Any, row: Any, value: Any) -> Any:
    """`(cuts.reshape(-1, width)[row] <= value).sum()`, for a C-ordered array whose width is padded to LANES."""
    if cuts.layout != "C" or cuts.dtype != types.float64:
        return None

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(cuts)(context, builder, arguments[0])
        width = builder.extract_value(array.shape, cuts.ndim - 1)
        whole, vector = width.type, ir.VectorType(ir.DoubleType(), LANES)
        first = builder.gep(array.data, [builder.mul(arguments[1], width)])
        values = ir.Constant(vector, ir.Undefined)
        for lane in range(LANES):
            values = builder.insert_element(values, arguments[2], ir.IntType(32)(lane))

        def count(offset: Any) -> Any:
            address = builder.bitcast(builder.gep(first, [offset]), vector.as_pointer())
            below = builder.fcmp_ordered("<=", builder.load(address, align=8), values)
            return builder.ctpop(builder.zext(builder.bitcast(below, ir.IntType(LANES)), whole))

        total = cgutils.alloca_once_value(builder, count(whole(0)))
        with (
            cgutils.if_unlikely(builder, builder.icmp_signed(">", width, whole(LANES))),
            cgutils.for_range_slice(builder, whole(LANES), width, whole(LANES)) as (offset, _),
        ):
            builder.store(builder.add(builder.load(total), count(offset)), total)
        return builder.load(total)

    return types.intp(cuts, types.intp, types.float64), build
