"""Emits a work-stealing loop that several threads run inside one kernel, with no return to Python.

The loop's range is cut into parts. Each thread does its own parts first, so that the same rows stay in the
same core's cache from stage to stage. Then it steals the parts that others have not begun, and waits for
those in progress. It never waits for a thread that has not started, so any one thread can do the whole job.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
from llvmlite import ir
from numba.core import cgutils

from edgethresh.kernels.runtime.work_counters import DONE, PARTS, TAKEN, THREAD, THREAD_STRIDE, THREADS
from edgethresh.kernels.simd.control import Variable, loop, when
from edgethresh.kernels.simd.memory import Row
from edgethresh.kernels.simd.values import Value, as_index, builder, constant, llvm_type

_SPINS_BEFORE_YIELD = 4000
"""A waiting thread polls this often, for a few microseconds, before it calls `sched_yield`."""


def shared(turns: Row, count: Value | int) -> Iterator[Value]:
    """Shares `loop(0, count)` among the threads.

    After the loop, each thread sees all that was written in it. `turns` is this thread's row of work counters
    for the stage.
    """
    for _, index in shared_by_part(turns, count):
        yield index


def shared_by_part(turns: Row, count: Value | int) -> Iterator[tuple[Value, Value]]:
    """Works like `shared`, but yields the first index of the current part as well as the index."""
    parts_per_thread, threads, thread, stride = (
        turns[field] for field in (PARTS, THREADS, THREAD, THREAD_STRIDE)
    )
    parts, count, common = parts_per_thread * threads, as_index(count), turns.after(-thread * stride)
    for visited in loop(thread, thread + threads):
        owner = visited % threads
        for taken in _claimed(common.after(owner * stride), parts_per_thread):
            part = owner * parts_per_thread + taken
            first = count * part // parts
            for index in loop(first, count * (part + 1) // parts):
                yield first, index
            _add(common, DONE, 1)
    spins = Variable(as_index(0))
    with _while_loop(lambda: _read(common, DONE) < parts):
        spins.value += 1
        with when(spins.value > _SPINS_BEFORE_YIELD):
            prototype = ir.FunctionType(ir.IntType(32), [])
            builder.get().call(
                cgutils.get_or_insert_function(builder.get().module, prototype, "sched_yield"), []
            )


def _claimed(turns: Row, parts: Value) -> Iterator[Value]:
    """Yields each of one owner's parts that this thread claims before any other does."""
    taken = Variable(_add(turns, TAKEN, 1))
    with _while_loop(lambda: taken.value < parts):
        yield taken.value
        taken.value = _add(turns, TAKEN, 1)


@contextmanager
def _while_loop(condition: Callable[[], Value]) -> Iterator[None]:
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
    """Adds to a counter atomically, and returns its previous value."""
    added = constant(amount, np.int64).ir
    return Value(builder.get().atomic_rmw("add", _counter(turns, index), added, "acq_rel"), np.int64)


def _read(turns: Row, index: int) -> Value:
    return Value(builder.get().load_atomic(_counter(turns, index), "acquire", 8), np.int64)
