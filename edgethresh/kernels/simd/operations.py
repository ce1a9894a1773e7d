"""These functions compute on vectors lane by lane, or rearrange their lanes."""

import math
from collections.abc import Sequence

import numpy as np
from llvmlite import ir
from numpy.typing import DTypeLike

from edgethresh.kernels.simd.values import IS_ARM, Value, builder, call, constant, to_common_type


def where(
    condition: Value | bool, yes: Value | float, no: Value | float, dtype: DTypeLike | None = None
) -> Value:
    """Selects `yes` or `no` in each lane. `dtype` is needed only if both are Python numbers."""
    assert isinstance(condition, Value)  # in a routine, a named tuple's fields are values too
    if dtype is not None and not isinstance(yes, Value):
        yes = constant(yes, dtype)
    yes, no = to_common_type(yes, no)
    lanes = max(condition.lanes, yes.lanes)
    return Value(
        builder.get().select(condition.ir, yes.broadcast(lanes).ir, no.broadcast(lanes).ir), yes.dtype
    )


def minimum(left: Value | float, right: Value | float) -> Value:
    left, right = to_common_type(left, right)
    if IS_ARM and left.dtype.kind == "f":  # minnum is one instruction on ARM, as the select is on x86
        return call("minnum", left, right)
    return where(left < right, left, right)


def maximum(left: Value | float, right: Value | float) -> Value:
    left, right = to_common_type(left, right)
    if IS_ARM and left.dtype.kind == "f":
        return call("maxnum", left, right)
    return where(left > right, left, right)


def saturating_add(left: Value | int, right: Value | int) -> Value:
    left, right = to_common_type(left, right)
    return call("uadd.sat" if left.dtype.kind == "u" else "sadd.sat", left, right)


def saturating_subtract(left: Value | int, right: Value | int) -> Value:
    left, right = to_common_type(left, right)
    return call("usub.sat" if left.dtype.kind == "u" else "ssub.sat", left, right)


def sqrt(value: Value) -> Value:
    return call("sqrt", value)


def reciprocal(value: Value) -> Value:
    """Approximates 1 / value for a positive float32, within 0.13 %.

    It refines a guess from the exponent by one Newton step, which on a Cortex-A72 takes a tenth of the time
    of a division.
    """
    guess = (0x7EF311C7 - value.view(np.int32)).view(np.float32)
    return guess * (2.0013 - value * guess)


def rough_root(value: Value) -> Value:
    """Approximates the square root of a non-negative float32 within 0.1 %, by one Newton step."""
    guess = (0x5F375A86 - (value.view(np.int32) >> 1)).view(np.float32)
    root = value * guess
    return root * (1.5013 - root * guess * 0.50044)


def any_of(truths: Value) -> Value:
    """Returns whether any lane is true."""
    bits = builder.get().bitcast(truths.ir, ir.IntType(truths.lanes))
    return Value(builder.get().icmp_unsigned("!=", bits, bits.type(0)), np.bool_)


def count_bits(value: Value) -> Value:
    return call("ctpop", value)


def exp(value: Value) -> Value:
    """Computes e^value for a float32 from -80 to 0. Unlike libm, it gives the same bits everywhere."""
    whole = (value * math.log2(math.e) - 0.5).astype(np.int32)
    rest = value - whole.astype(np.float32) * math.log(2)
    series = constant(1 / math.factorial(6), np.float32)
    for power in reversed(range(6)):
        series = series * rest + 1 / math.factorial(power)
    return (series.view(np.int32) + (whole << 23)).view(np.float32)


def lane_numbers(lanes: int, dtype: DTypeLike) -> Value:
    return constant(list(range(lanes)), dtype)


def concatenate(vectors: Sequence[Value]) -> Value:
    """Joins vectors of the same type and length. Their number must be a power of two."""
    if len(vectors) == 1:
        return vectors[0]
    half = len(vectors) // 2
    left, right = concatenate(vectors[:half]), concatenate(vectors[half:])
    return left.shuffle(range(2 * left.lanes), right)


def interleave(vectors: Sequence[Value]) -> Value:
    """Returns lane 0 of each vector, then lane 1 of each, and so on."""
    lanes = vectors[0].lanes
    order = [which * lanes + lane for lane in range(lanes) for which in range(len(vectors))]
    return concatenate(vectors).shuffle(order)


def running_sum(vector: Value) -> Value:
    """Returns the inclusive prefix sum. It sums within 128-bit groups first, where shifts are cheapest."""
    lanes, zero = range(vector.lanes), vector.lanes
    group = min(vector.lanes, 16 // vector.dtype.itemsize)
    step = 1
    while step < vector.lanes:
        if step < group:
            earlier = [lane - step if lane % group >= step else zero for lane in lanes]
        else:
            earlier = [lane - lane % step - 1 if lane & step else zero for lane in lanes]
        vector = vector + vector.shuffle(earlier)
        step *= 2
    return vector
