"""`@routine` lets a Numba kernel call a Python function that emits its own instructions."""

from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import lower_builtin
from numba.np.numpy_support import as_dtype

from edgethresh.kernels.simd.memory import Grid, Row
from edgethresh.kernels.simd.values import Value, builder, fusing

Int = Annotated[Value, types.int64]
Float = Annotated[Value, types.float64]
"""A routine that returns a scalar is annotated with one of these."""


def routine(function: Callable[..., Any]) -> Callable[..., Any]:
    """Makes `function` callable from a kernel.

    Arrays arrive as `Row` or `Grid`, and numbers as `Value`. None stays None, and tuples and named tuples
    keep their type.
    """
    result_type = getattr(function.__annotations__.get("return"), "__metadata__", (types.none,))[0]

    class Typing(AbstractTemplate):
        key = function

        def generic(self, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
            return None if keywords else signature(result_type, *map(types.unliteral, arguments))

    infer_global(function, types.Function(Typing))

    @lower_builtin(function, types.VarArg(types.Any))
    def emit(context: Any, ir_builder: Any, call: Any, arguments: list[Any]) -> Any:
        token = builder.set(ir_builder)
        try:
            result = function(*(_wrap(context, *pair) for pair in zip(call.args, arguments, strict=True)))
            if result_type is types.none:
                return context.get_dummy_value()
            return result.astype(as_dtype(result_type)).ir
        finally:
            builder.reset(token)

    return function


def fused_routine(function: Callable[..., Any]) -> Callable[..., Any]:
    """Makes a routine in which `a * b + c` is one instruction, with one rounding.

    The bits are the same on 64-bit ARM and on x86 with FMA. An x86 without it rounds twice.
    """

    @wraps(function)
    def emit(*arguments: Any) -> Any:
        token = fusing.set(True)
        try:
            return function(*arguments)
        finally:
            fusing.reset(token)

    return routine(emit)


def _wrap(context: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, types.NoneType):
        return None
    if isinstance(kind, types.BaseTuple):
        return _wrap_tuple(context, kind, value)
    if not isinstance(kind, types.Array):
        return Value(value, as_dtype(kind))
    array = context.make_array(kind)(context, builder.get(), value)
    shape, strides = (
        [Value(number, np.int64) for number in cgutils.unpack_tuple(builder.get(), numbers)]
        for numbers in (array.shape, array.strides)
    )
    dtype = as_dtype(kind.dtype)
    return Row(array.data, dtype, shape[0]) if kind.ndim == 1 else Grid(array.data, dtype, shape, strides)


def _wrap_tuple(context: Any, kind: Any, value: Any) -> Any:
    members = zip(kind, cgutils.unpack_tuple(builder.get(), value, len(kind)), strict=True)
    wrapped = [_wrap(context, *member) for member in members]
    return kind.instance_class(*wrapped) if hasattr(kind, "instance_class") else tuple(wrapped)
