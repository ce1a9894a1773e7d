"""A loop that several threads run together, inside one kernel, with no return to Python between stages.

Each thread does its own parts first, so that the same rows stay in the same core's cache from stage to
stage. Then it takes what the others have not begun, and waits for the parts still in hand. It never
waits for a thread that has not come, so any one of them can do the whole job.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
from llvmlite import ir
from numba.core import cgutils

from edgethresh.kernels.runtime.turns import APART, DONE, PARTS, TAKEN, THREAD, THREADS
from edgethresh.kernels.simd.control import Variable, loop, when
from edgethresh.kernels.simd.memory import Row
from edgethresh.kernels.simd.values import Value, as_index, builder, constant, llvm_type

_SPINS = 4000
"""Looks at the count before a thread offers its core to others: a few microseconds."""


def shared(turns: Row, count: Value | int) -> Iterator[Value]:
    """Like `loop(0, count)`. After it, all that any thread wrote in it can be read."""
    for _, index in shared_by_part(turns, count):
        yield index


def shared_by_part(turns: Row, count: Value | int) -> Iterator[tuple[Value, Value]]:
    """The same, each index after the first of its part."""
    each, threads, thread, apart = (turns[field] for field in (PARTS, THREADS, THREAD, APART))
    parts, count, common = each * threads, as_index(count), turns.after(-thread * apart)
    for helped in loop(thread, thread + threads):
        owner = helped % threads
        for taken in _claimed(common.after(owner * apart), each):
            part = owner * each + taken
            first = count * part // parts
            for index in loop(first, count * (part + 1) // parts):
                yield first, index
            _add(common, DONE, 1)
    spins = Variable(as_index(0))
    with _as_long_as(lambda: _read(common, DONE) < parts):
        spins.value += 1
        with when(spins.value > _SPINS):
            prototype = ir.FunctionType(ir.IntType(32), [])
            builder.get().call(
                cgutils.get_or_insert_function(builder.get().module, prototype, "sched_yield"), []
            )


def _claimed(turns: Row, parts: Value) -> Iterator[Value]:
    """Those of one owner's parts that this thread is the first to ask for."""
    taken = Variable(_add(turns, TAKEN, 1))
    with _as_long_as(lambda: taken.value < parts):
        yield taken.value
        taken.value = _add(turns, TAKEN, 1)


@contextmanager
def _as_long_as(condition: Callable[[], Value]) -> Iterator[None]:
    test, body, end = (builder.get().append_basic_block() for _ in range(3))
    builder.get().branch(test)
    builder.get().position_at_end(test)
    builder.get().cbranch(condition().ir, body, end)
    builder.get().position_at_end(body)
    yield
    builder.get().branch(test)
    builder.get().position_at_end(end)


def _counter(turns: Row, index: int) -> ir.Value:
    return builder.get().bitcast(turns.after(index).address, llvm_type(turns.dtype).as_pointer())


def _add(turns: Row, index: int, amount: int) -> Value:
    """Returns the count before."""
    added = constant(amount, np.int64).ir
    return Value(builder.get().atomic_rmw("add", _counter(turns, index), added, "acq_rel"), np.int64)


def _read(turns: Row, index: int) -> Value:
    return Value(builder.get().load_atomic(_counter(turns, index), "acquire", 8), np.int64)
