"""Where pixels change value, found for 64 at once. Only compiled loops can call these."""

from typing import Any

from llvmlite import ir
from numba import extending, types

AT_ONCE = 64
# Untyped, since callers leave out an intrinsic's first argument.
intrinsic: Any = extending.intrinsic


@intrinsic
def changes(_: Any, pixels: Any, start: Any) -> Any:
    """A word whose bit n is set if the pixel at start + n differs from the next.

    `start` counts through a contiguous array, which must go on for over AT_ONCE pixels from there.
    This is one comparison of two vectors, which the compiler does not find in a plain loop.
    """

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        first = builder.gep(context.make_array(pixels)(context, builder, args[0]).data, [args[1]])
        vector = ir.VectorType(context.get_data_type(pixels.dtype), AT_ONCE).as_pointer()
        ours, following = (
            builder.load(builder.bitcast(at, vector), align=1)
            for at in (first, builder.gep(first, [ir.IntType(64)(1)]))
        )
        return builder.bitcast(builder.icmp_unsigned("!=", ours, following), ir.IntType(AT_ONCE))

    return (types.uint64(pixels, types.int64), generate) if pixels.layout == "C" else None


@intrinsic
def lowest_bit(_: Any, word: Any) -> Any:
    """The number of the lowest bit that is set."""
    return types.int64(word), lambda _, builder, __, args: builder.cttz(args[0], ir.IntType(1)(0))
