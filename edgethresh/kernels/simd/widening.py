"""These integer operations need wider lanes. They give the same bits on every processor.

ARM has an instruction for most of them. On AVX, moving a lane between the halves of a register is slow, so
the x86 versions avoid it.
"""

import numpy as np
from llvmlite import ir
from numba.core import cgutils

from edgethresh.kernels.simd.operations import concatenate, maximum, minimum
from edgethresh.kernels.simd.values import IS_ARM, Value, builder, fenced, llvm_type

_AVX_BYTES = 32


def _wider(dtype: np.dtype) -> np.dtype:
    return np.dtype(f"{dtype.kind}{2 * dtype.itemsize}")


def _neon_intrinsic(instruction: str, dtype: np.dtype, *operands: Value) -> Value:
    """Calls a NEON intrinsic on each 128-bit register of the operands.

    It is named explicitly, because LLVM tends to rewrite the portable form into one that it no longer maps to
    that instruction.
    """
    lanes = 16 // operands[0].dtype.itemsize
    parts = [[each[at : at + lanes].ir for each in operands] for at in range(0, operands[0].lanes, lanes)]
    prototype = ir.FunctionType(llvm_type(dtype, 16 // dtype.itemsize), [each.type for each in parts[0]])
    function = cgutils.get_or_insert_function(
        builder.get().module, prototype, f"llvm.aarch64.neon.{instruction}"
    )
    return concatenate([Value(builder.get().call(function, part), dtype) for part in parts])


def average(left: Value, right: Value) -> Value:
    """Returns the mean of two vectors of bytes, with halves rounded up."""
    if IS_ARM:
        return _neon_intrinsic("urhadd.v16i8", left.dtype, left, right)
    if left.lanes > _AVX_BYTES:
        starts = range(0, left.lanes, _AVX_BYTES)
        return concatenate([average(left[at:][:_AVX_BYTES], right[at:][:_AVX_BYTES]) for at in starts])
    wide = _wider(left.dtype)
    return ((left.astype(wide) + right.astype(wide) + 1) >> 1).astype(left.dtype)


def mixture(left: Value, right: Value, steps: Value, bits: int) -> Value:
    """Interpolates bytes `steps / 2**bits` of the way from `left` to `right`, with halves rounded up."""
    if IS_ARM:
        own, other = (
            each.astype(np.uint8).broadcast(left.lanes).astype(np.uint16) for each in (2**bits - steps, steps)
        )
        total = left.astype(np.uint16) * own + right.astype(np.uint16) * other
        return ((total + 2 ** (bits - 1)) >> bits).astype(np.uint8)
    start, end, share = left.view(np.uint16), right.view(np.uint16), steps << (8 - bits)
    even, odd = ((end & 255) - (start & 255)) * share + 128, ((end >> 8) - (start >> 8)) * share + 128
    return left + ((even >> 8) | (odd & 0xFF00)).view(np.uint8)


def distance(left: Value, right: Value) -> Value:
    return maximum(left, right) - minimum(left, right)


def narrowed(values: Value, dtype: type[np.integer]) -> Value:
    """Converts to a narrower integer type, with saturation."""
    return minimum(maximum(values, np.iinfo(dtype).min), np.iinfo(dtype).max).astype(dtype)


def pair_sums(values: Value) -> Value:
    """Adds unsigned lanes 0 + 1, 2 + 3 and so on, at twice the width. It takes whole 128-bit registers."""
    wide, bits = _wider(values.dtype), 8 * values.dtype.itemsize
    if not IS_ARM:
        return dealt_sums(dealt(values))
    lanes = 128 // bits
    return _neon_intrinsic(f"uaddlp.v{lanes // 2}i{2 * bits}.v{lanes}i{bits}", wide, values)


def paired_squares(values: Value) -> Value:
    """Squares 32 bytes and adds adjacent pairs. The result is uint32, in the lane order of `dealt`."""
    if IS_ARM:
        return pair_sums(values.astype(np.uint16) * values.astype(np.uint16))
    sums, zero = [], values.lanes
    for first in (0, 2):
        spaced = values.shuffle(lane for at in range(first, zero, 4) for lane in (at, zero, at + 1, zero))
        # Behind the fence LLVM cannot tell that these were bytes, and keeps to one multiply-add.
        wide = fenced(spaced).view(np.int16).astype(np.int32)
        sums.append(((wide * wide)[0::2] + (wide * wide)[1::2]).view(np.uint32))
    return concatenate(sums)


def dealt(values: Value) -> Value:
    """Widens unsigned lanes to twice their width, in whichever order is cheapest.

    On ARM the order is kept. Elsewhere the even lanes come first, and then the odd ones.
    """
    wide, bits = _wider(values.dtype), 8 * values.dtype.itemsize
    if IS_ARM:
        return values.astype(wide)
    return concatenate([values.view(wide) & (2**bits - 1), values.view(wide) >> bits])


def undealt(values: Value) -> Value:
    """Restores the order that the lanes had before `dealt`."""
    if IS_ARM:
        return values
    # This goes through the order in which AVX narrows, which leaves one shuffle within each half.
    count, quarter = values.lanes, values.lanes // 4
    packed = [lane + (0, quarter, -quarter, 0)[lane // quarter] for lane in range(count)]
    return fenced(values.shuffle(packed)).shuffle(
        packed[lane // 2 + lane % 2 * count // 2] for lane in range(count)
    )


def dealt_sums(values: Value) -> Value:
    """Adds the lanes that were 0 + 1, 2 + 3 and so on before `dealt` reordered them."""
    half = values.lanes // 2
    return values[0::2] + values[1::2] if IS_ARM else values[:half] + values[half:]
