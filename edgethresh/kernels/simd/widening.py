"""Integer operations through wider lanes. ARM has an instruction for each, with the same bits out."""

import numpy as np
from llvmlite import ir
from numba.core import cgutils

from edgethresh.kernels.simd.operations import concatenate, maximum, minimum
from edgethresh.kernels.simd.values import IS_ARM, Value, builder, llvm_type


def _wider(dtype: np.dtype) -> np.dtype:
    return np.dtype(f"{dtype.kind}{2 * dtype.itemsize}")


def _by_register(instruction: str, dtype: np.dtype, *operands: Value) -> Value:
    """Named outright, since LLVM tends to rewrite the plain form into one that it no longer recognises."""
    lanes = 16 // operands[0].dtype.itemsize
    parts = [[each[at : at + lanes].ir for each in operands] for at in range(0, operands[0].lanes, lanes)]
    prototype = ir.FunctionType(llvm_type(dtype, 16 // dtype.itemsize), [each.type for each in parts[0]])
    function = cgutils.get_or_insert_function(
        builder.get().module, prototype, f"llvm.aarch64.neon.{instruction}"
    )
    return concatenate([Value(builder.get().call(function, part), dtype) for part in parts])


def average(left: Value, right: Value) -> Value:
    """Of bytes. A half is rounded up."""
    if IS_ARM:
        return _by_register("urhadd.v16i8", left.dtype, left, right)
    wide = _wider(left.dtype)
    return ((left.astype(wide) + right.astype(wide) + 1) >> 1).astype(left.dtype)


def distance(left: Value, right: Value) -> Value:
    return maximum(left, right) - minimum(left, right)


def narrowed(values: Value, dtype: type[np.integer]) -> Value:
    """What does not fit becomes the nearest that does."""
    return minimum(maximum(values, np.iinfo(dtype).min), np.iinfo(dtype).max).astype(dtype)


def pair_sums(values: Value) -> Value:
    """Unsigned lanes 0 + 1, 2 + 3 and so on, at twice the width. Takes whole 128-bit registers."""
    wide, bits = _wider(values.dtype), 8 * values.dtype.itemsize
    if not IS_ARM:
        return (values.view(wide) & (2**bits - 1)) + (values.view(wide) >> bits)
    lanes = 128 // bits
    return _by_register(f"uaddlp.v{lanes // 2}i{2 * bits}.v{lanes}i{bits}", wide, values)


def paired_squares(values: Value) -> Value:
    """The squares of bytes 0 and 1 added, those of 2 and 3, and so on, as uint32."""
    if IS_ARM:
        return pair_sums(values.astype(np.uint16) * values.astype(np.uint16))
    squares = values.astype(np.int32) * values.astype(np.int32)
    return (squares[0::2] + squares[1::2]).view(np.uint32)
