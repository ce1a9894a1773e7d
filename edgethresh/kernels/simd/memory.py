"""Presents arrays to a routine. Nothing here checks an index."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numpy.typing import DTypeLike

from edgethresh.kernels.simd.values import Value, as_index, builder, constant, llvm_type

_BYTES = ir.IntType(8).as_pointer()


def _moved(address: Any, offset: Value) -> Any:
    return builder.get().gep(builder.get().bitcast(address, _BYTES), [offset.ir])


class Row:
    """A row is a one-dimensional array whose elements are adjacent in memory."""

    def __init__(self, address: Any, dtype: DTypeLike, size: Value) -> None:
        self.address = address
        self.dtype = np.dtype(dtype)
        self.size = size

    @classmethod
    def on_stack(cls, dtype: DTypeLike, size: int) -> "Row":
        room = cgutils.alloca_once(builder.get(), llvm_type(np.dtype(dtype), size))
        return cls(room, dtype, as_index(size))

    def __getitem__(self, index: Value | int) -> Value:
        return self.load(index, 1)

    def __setitem__(self, index: Value | int, value: Value | float) -> None:
        self.store(
            index, value.astype(self.dtype) if isinstance(value, Value) else constant(value, self.dtype)
        )

    def after(self, skipped: Value | int) -> "Row":
        skipped = as_index(skipped)
        return Row(_moved(self.address, skipped * self.dtype.itemsize), self.dtype, self.size - skipped)

    def view(self, dtype: DTypeLike) -> "Row":
        return Row(self.address, dtype, self.size * self.dtype.itemsize // np.dtype(dtype).itemsize)

    def load(self, index: Value | int, lanes: int) -> Value:
        return Value(builder.get().load(self._pointer(index, lanes), align=1), self.dtype)

    def store(self, index: Value | int, value: Value) -> None:
        if value.dtype != self.dtype:
            raise TypeError(f"Cannot store {value.dtype} in a row of {self.dtype}: convert it with astype.")
        builder.get().store(value.ir, self._pointer(index, value.lanes), align=1)

    def prefetch(self, index: Value | int) -> None:
        """Starts to bring this element into the second-level cache. Any address is safe."""
        word = ir.IntType(32)
        prototype = ir.FunctionType(ir.VoidType(), [_BYTES, word, word, word])
        function = cgutils.get_or_insert_function(builder.get().module, prototype, "llvm.prefetch.p0")
        for_reading, second_level, data = word(0), word(2), word(1)
        builder.get().call(function, [self.after(index).address, for_reading, second_level, data])

    def copy_from(self, source: "Row", count: Value) -> None:
        cgutils.raw_memcpy(builder.get(), self.address, source.address, count.ir, self.dtype.itemsize)

    def _pointer(self, index: Value | int, lanes: int) -> Any:
        return builder.get().bitcast(self.after(index).address, llvm_type(self.dtype, lanes).as_pointer())


class Grid:
    """A grid is an array of two or more dimensions. Indexing removes the first dimension."""

    def __init__(self, address: Any, dtype: DTypeLike, shape: list[Value], strides: list[Value]) -> None:
        self.address = address
        self.dtype = np.dtype(dtype)
        self.shape = shape
        self.strides = strides

    def __getitem__(self, index: Value | int) -> Any:
        address = _moved(self.address, as_index(index) * self.strides[0])
        if len(self.shape) == 2:
            return Row(address, self.dtype, self.shape[1])
        return Grid(address, self.dtype, self.shape[1:], self.strides[1:])
