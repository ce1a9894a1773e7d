"""Defines scalars and vectors whose operators emit LLVM instructions."""

import platform
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numpy.typing import DTypeLike

builder: ContextVar[Any] = ContextVar("builder")
"""The routine that is being compiled emits its instructions through this LLVM builder."""

fusing: ContextVar[bool] = ContextVar("fusing", default=False)
"""This is true while a `fused_routine` is being compiled."""

IS_ARM = platform.machine() == "aarch64"

_LANE_INDEX = ir.IntType(32)


def llvm_type(dtype: np.dtype, lanes: int = 1) -> Any:
    if dtype.kind == "f":
        element = ir.FloatType() if dtype.itemsize == 4 else ir.DoubleType()
    else:
        element = ir.IntType(1 if dtype.kind == "b" else 8 * dtype.itemsize)
    return element if lanes == 1 else ir.VectorType(element, lanes)


def _binary(
    signed: str, unsigned: str = "", floating: str = "", swap: bool = False
) -> Callable[..., "Value"]:
    def operate(self: "Value", other: "Value | float") -> "Value":
        left, right = to_common_type(other, self) if swap else to_common_type(self, other)
        name = {"u": unsigned or signed, "f": floating}.get(left.dtype.kind, signed)
        if fusing.get() and (fused := _fused(name, left, right)) is not None:
            return fused
        return Value(getattr(builder.get(), name)(left.ir, right.ir), left.dtype)

    return operate


def _fused(name: str, left: "Value", right: "Value") -> "Value | None":
    """Returns a fused multiply-add if either operand of a float sum or difference is a product, else None.

    LLVM's own choice of which product to fuse would differ between processors.
    """
    if name not in ("fadd", "fsub"):
        return None

    def signed(value: Any) -> Any:
        return builder.get().fneg(value) if name == "fsub" else value

    if getattr(right.ir, "opname", "") == "fmul":
        terms = signed(right.ir.operands[0]), right.ir.operands[1], left.ir
    elif getattr(left.ir, "opname", "") == "fmul":
        terms = *left.ir.operands, signed(right.ir)
    else:
        return None
    return call("fmuladd", *(Value(term, left.dtype) for term in terms))


def _comparison(symbol: str) -> Callable[..., "Value"]:
    def compare(self: "Value", other: "Value | float") -> "Value":
        left, right = to_common_type(self, other)
        name = {"i": "icmp_signed", "f": "fcmp_ordered"}.get(left.dtype.kind, "icmp_unsigned")
        return Value(getattr(builder.get(), name)(symbol, left.ir, right.ir), np.bool_)

    return compare


class Value:
    """A value is a scalar or a vector. Integers wrap, and `//` and `%` round toward zero, as in C."""

    def __init__(self, instruction: Any, dtype: DTypeLike) -> None:
        self.ir = instruction
        self.dtype = np.dtype(dtype)
        self.lanes: int = getattr(instruction.type, "count", 1)

    __add__ = __radd__ = _binary("add", floating="fadd")
    __mul__ = __rmul__ = _binary("mul", floating="fmul")
    __sub__ = _binary("sub", floating="fsub")
    __rsub__ = _binary("sub", floating="fsub", swap=True)
    __truediv__ = _binary("", floating="fdiv")
    __rtruediv__ = _binary("", floating="fdiv", swap=True)
    __floordiv__ = _binary("sdiv", "udiv")
    __mod__ = _binary("srem", "urem")
    __and__ = _binary("and_")
    __or__ = _binary("or_")
    __xor__ = _binary("xor")
    __lshift__ = _binary("shl")
    __rshift__ = _binary("ashr", "lshr")
    __lt__ = _comparison("<")
    __le__ = _comparison("<=")
    __gt__ = _comparison(">")
    __ge__ = _comparison(">=")
    equals = _comparison("==")

    def __neg__(self) -> "Value":
        return 0 - self

    def __invert__(self) -> "Value":
        return Value(builder.get().not_(self.ir), self.dtype)

    def __abs__(self) -> "Value":
        return call("fabs", self) if self.dtype.kind == "f" else call("smax", self, -self)

    def __bool__(self) -> bool:
        raise TypeError("A Value is not known at compile time: use `when` or `where`, not `if`.")

    def __getitem__(self, lanes: int | slice) -> "Value":
        if isinstance(lanes, slice):
            return self.shuffle(range(self.lanes)[lanes])
        return Value(builder.get().extract_element(self.ir, _LANE_INDEX(lanes % self.lanes)), self.dtype)

    def shuffle(self, lanes: Iterable[int], other: "Value | float" = 0) -> "Value":
        """Picks the given lanes from the concatenation of this vector and `other`."""
        left, right = to_common_type(self, other)
        chosen = [_LANE_INDEX(lane) for lane in lanes]
        selector = ir.Constant(ir.VectorType(_LANE_INDEX, len(chosen)), chosen)
        return Value(builder.get().shuffle_vector(left.ir, right.ir, selector), self.dtype)

    def broadcast(self, lanes: int) -> "Value":
        if self.lanes == lanes:
            return self
        if self.lanes != 1:
            raise TypeError(f"{self.lanes} lanes do not match {lanes}.")
        empty = ir.Constant(llvm_type(self.dtype, lanes), None)
        vector = Value(builder.get().insert_element(empty, self.ir, _LANE_INDEX(0)), self.dtype)
        return vector.shuffle([0] * lanes, vector)

    def astype(self, dtype: DTypeLike) -> "Value":
        """Converts each lane. A float is truncated toward zero, and must fit the new type."""
        source, target = self.dtype, np.dtype(dtype)
        wanted = llvm_type(target, self.lanes)
        if wanted == self.ir.type:
            return Value(self.ir, target)
        if source.kind == "f" and target.kind == "f":
            name = "fpext" if target.itemsize > source.itemsize else "fptrunc"
        elif source.kind == "f":
            name = "fptosi" if target.kind == "i" else "fptoui"
        elif target.kind == "f":
            name = "sitofp" if source.kind == "i" else "uitofp"
        elif target.itemsize < source.itemsize:
            name = "trunc"
        else:
            name = "sext" if source.kind == "i" else "zext"
        return Value(getattr(builder.get(), name)(self.ir, wanted), target)

    def view(self, dtype: DTypeLike) -> "Value":
        """Reinterprets the bits as lanes of another type. Each boolean lane gives one bit."""
        target = np.dtype(dtype)
        bits = self.lanes * (1 if self.dtype.kind == "b" else 8 * self.dtype.itemsize)
        return Value(builder.get().bitcast(self.ir, llvm_type(target, bits // (8 * target.itemsize))), target)

    def any(self) -> "Value":
        """Returns whether any lane is non-zero. The vector must have at least 256 bits."""
        words = self.view(np.uint64)
        while words.lanes > 4:
            words = words[: words.lanes // 2] | words[words.lanes // 2 :]
        whole = builder.get().bitcast(words.ir, ir.IntType(256))
        return Value(builder.get().icmp_unsigned("!=", whole, whole.type(0)), np.bool_)

    def reduce(self, combine: Callable[["Value", "Value"], "Value"]) -> "Value":
        """Combines all lanes into a scalar, in a fixed order."""
        if self.lanes == 2:
            return combine(self[0], self[1])
        half = self.lanes // 2
        return combine(self[:half], self[half:]).reduce(combine)


def constant(number: float | list[Any], dtype: DTypeLike, lanes: int = 1) -> Value:
    dtype = np.dtype(dtype)
    numbers: list[Any] = number if isinstance(number, list) else [number] * lanes
    elements = [llvm_type(dtype)(float(dtype.type(n)) if dtype.kind == "f" else int(n)) for n in numbers]
    if len(elements) == 1:
        return Value(elements[0], dtype)
    return Value(ir.Constant(llvm_type(dtype, len(elements)), elements), dtype)


def as_index(number: Value | int) -> Value:
    return number.astype(np.int64) if isinstance(number, Value) else constant(number, np.int64)


def to_common_type(left: Value | float, right: Value | float) -> tuple[Value, Value]:
    """Converts both operands to one type. A Python number takes the other's, and a scalar a vector's."""
    known = [operand for operand in (left, right) if isinstance(operand, Value)]
    lanes = max(operand.lanes for operand in known)
    dtypes = {operand.dtype for operand in known if operand.lanes == lanes}
    if len(dtypes) > 1:
        raise TypeError(f"Cannot mix {' and '.join(map(str, dtypes))}: convert one with astype.")
    dtype = dtypes.pop()

    def convert(operand: Value | float) -> Value:
        if isinstance(operand, Value):
            return operand.astype(dtype).broadcast(lanes)
        number = constant(operand, dtype, lanes)
        # x86 reloads a known float constant with three instructions each time. Behind a fence, it stays on
        # the stack as a memory operand.
        return fenced(number) if fusing.get() and not IS_ARM and dtype == np.float32 and lanes > 1 else number

    return convert(left), convert(right)


def fenced(value: Value) -> Value:
    """Returns the same bits behind a barrier that LLVM cannot optimise across. It costs no instruction."""
    return call("arithmetic.fence", value.view(np.float32)).view(value.dtype)


def call(intrinsic: str, *operands: Value) -> Value:
    """Calls one of LLVM's lane-by-lane intrinsics on operands of one type."""
    first = operands[0]
    suffix = f"{'f' if first.dtype.kind == 'f' else 'i'}{8 * first.dtype.itemsize}"
    name = f"llvm.{intrinsic}.{f'v{first.lanes}' if first.lanes > 1 else ''}{suffix}"
    prototype = ir.FunctionType(first.ir.type, [first.ir.type] * len(operands))
    function = cgutils.get_or_insert_function(builder.get().module, prototype, name)
    return Value(builder.get().call(function, [operand.ir for operand in operands]), first.dtype)
