"""Gives Numba kernels explicit SIMD vectors, which LLVM compiles to NEON on ARM and to SSE or AVX on x86.

Numba's own vectoriser gives up on prefix sums, narrow integers and rows that might overlap. So a
kernel walks the frame in plain Numba and hands each row to a `@routine`:

    @routine
    def brighten(source: Row, target: Row, amount: Value) -> None:
        for block in blocks(source.size):
            block.store(target, saturating_add(block.load(source), amount))

A routine's Python runs once, at compile time, and each operation on a `Value` emits an instruction.
Python's own `if`, `for` and function calls therefore specialise, unroll and inline at no cost;
`when`, `loop`, `blocks` and `Variable` are their counterparts at run time.
"""

from edgethresh.kernels.simd.control import BLOCK, Block, Variable, blocks, loop, when
from edgethresh.kernels.simd.memory import Grid, Row
from edgethresh.kernels.simd.operations import (
    any_of,
    concatenate,
    count_bits,
    exp,
    interleave,
    lane_numbers,
    maximum,
    minimum,
    reciprocal,
    rough_root,
    running_sum,
    saturating_add,
    saturating_subtract,
    sqrt,
    where,
)
from edgethresh.kernels.simd.routines import Float, Int, fused_routine, routine
from edgethresh.kernels.simd.sharing import shared, shared_by_part
from edgethresh.kernels.simd.values import IS_ARM, Value, as_index, constant, fenced
from edgethresh.kernels.simd.widening import (
    average,
    dealt,
    dealt_sums,
    distance,
    mixture,
    narrowed,
    pair_sums,
    paired_squares,
    undealt,
)

__all__ = [
    "BLOCK",
    "IS_ARM",
    "Block",
    "Float",
    "Grid",
    "Int",
    "Row",
    "Value",
    "Variable",
    "any_of",
    "as_index",
    "average",
    "blocks",
    "concatenate",
    "constant",
    "count_bits",
    "dealt",
    "dealt_sums",
    "distance",
    "exp",
    "fenced",
    "fused_routine",
    "interleave",
    "lane_numbers",
    "loop",
    "maximum",
    "minimum",
    "mixture",
    "narrowed",
    "pair_sums",
    "paired_squares",
    "reciprocal",
    "rough_root",
    "routine",
    "running_sum",
    "saturating_add",
    "saturating_subtract",
    "shared",
    "shared_by_part",
    "sqrt",
    "undealt",
    "when",
    "where",
]
