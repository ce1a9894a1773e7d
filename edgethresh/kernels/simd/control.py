"""Emits loops, branches and variables that exist at run time."""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass

from numba.core import cgutils

from edgethresh.kernels.simd.memory import Row
from edgethresh.kernels.simd.operations import lane_numbers
from edgethresh.kernels.simd.values import Value, as_index, builder, constant

BLOCK = 32
"""A block has this many pixels, which fill one AVX2 register or two NEON registers."""


class Variable:
    """Carries a value out of a branch, or from one iteration of a loop to the next."""

    def __init__(self, initial: Value) -> None:
        self._dtype = initial.dtype
        self._slot = cgutils.alloca_once_value(builder.get(), initial.ir)

    @property
    def value(self) -> Value:
        return Value(builder.get().load(self._slot), self._dtype)

    @value.setter
    def value(self, new: Value) -> None:
        builder.get().store(new.ir, self._slot)


def when(condition: Value, likely: bool | None = None) -> AbstractContextManager[None]:
    """Emits a run-time `if` around the body of a `with` statement."""
    return builder.get().if_then(condition.ir, likely)


def loop(start: Value | int, stop: Value | int, step: Value | int = 1) -> Iterator[Value]:
    """Emits a run-time loop like `range` with a positive step. Do not `break` out of it."""
    start, stop, step = as_index(start), as_index(stop), as_index(step)
    with cgutils.for_range_slice(builder.get(), start.ir, stop.ir, step.ir) as (index, _):
        yield Value(index, start.dtype)


@dataclass(frozen=True)
class Block:
    """A block covers `lanes` columns from `x` on. At the end of a row only the first `remaining` exist."""

    x: Value
    lanes: int
    remaining: Value | None = None

    def load(self, row: Row) -> Value:
        """Loads the block from `row`. Lanes past the end of the row are zero."""
        if self.remaining is None:
            return row.load(self.x, self.lanes)
        staging = Row.on_stack(row.dtype, self.lanes)
        staging.store(0, constant(0, row.dtype, self.lanes))
        staging.copy_from(row.after(self.x), self.remaining)
        return staging.load(0, self.lanes)

    def store(self, row: Row, value: Value) -> None:
        if self.remaining is None:
            row.store(self.x, value)
        else:
            staging = Row.on_stack(row.dtype, self.lanes)
            staging.store(0, value)
            row.after(self.x).copy_from(staging, self.remaining)

    def inside(self) -> Value:
        """Returns, for each lane, whether it lies within the row."""
        return lane_numbers(self.lanes, "int8") < (self.lanes if self.remaining is None else self.remaining)

    def only_inside(self, truths: Value) -> Value:
        return truths if self.remaining is None else truths & self.inside()


def blocks(width: Value, lanes: int = BLOCK) -> Iterator[Block]:
    """Yields blocks that cover a row without passing its end.

    The loop's body is emitted twice: once for the whole blocks, and once for the remainder.
    """
    whole = width - width % lanes
    for x in loop(0, whole, lanes):
        yield Block(x, lanes)
    with when(whole < width):
        yield Block(whole, lanes, width - whole)
