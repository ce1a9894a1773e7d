"""Counts the grey levels of whole rows, or of chosen pixels."""

from functools import reduce
from operator import add

import numpy as np

from edgethresh.kernels.runtime.compiler import Plane, helper, kernel
from edgethresh.kernels.runtime.workspace import CACHE_LINE, Workspace
from edgethresh.kernels.simd import BLOCK, Grid, Row, Value, Variable, blocks, constant, loop, routine, when

# An increment waits for the previous one at the same address, and neighbours are often equal, so pixels are
# spread over several tables. The padding keeps the tables out of each other's cache sets.
_SINGLE_TABLES, _SINGLE_LENGTH = 8, 256 + 16
_PAIR_TABLES, _PAIR_LENGTH = 2, 256 * 256 + 136
TALLY_LENGTH = _PAIR_TABLES * _PAIR_LENGTH
"""The tally is a uint32 scratch array of this length. It is all zero between calls."""

# Counting two pixels with one increment halves the work, but its tables take longer to add up.
_MIN_PIXELS_FOR_PAIRS = 100_000
STRIPES = 8
"""A stripe consists of every eighth row."""


def tally_of(workspace: Workspace, band: int = 0) -> np.ndarray:
    return workspace.buffer("tally", (TALLY_LENGTH,), np.uint32, band)


def count_levels(grey: np.ndarray, workspace: Workspace, chosen: np.ndarray | None = None) -> np.ndarray:
    """Returns a new int64[256] histogram of all pixels, or of those where `chosen` is not zero."""

    def count(band: int, first: int, end: int) -> np.ndarray:
        counts = np.empty(256, np.int64)
        if chosen is None:
            count_rows(grey[first:end], counts, tally_of(workspace, band))
        else:
            count_chosen(grey[first:end], chosen[first:end], counts, tally_of(workspace, band))
        return counts

    counts, *others = workspace.in_bands(len(grey), count)
    for other in others:
        counts += other
    return counts


@kernel
def count_rows(grey: Plane, counts: np.ndarray, tally: np.ndarray) -> None:
    tally_rows(grey, None, counts, tally)


@kernel
def count_chosen(grey: Plane, chosen: Plane, counts: np.ndarray, tally: np.ndarray) -> None:
    """Counts the pixels where `chosen` is not zero."""
    counts[:] = 0
    for y in range(len(grey)):
        _tally_chosen(grey[y], chosen[y], tally)
    _collect_singles(tally, counts)


@kernel
def count_jointly(grey: Plane, other: Plane, chosen: Plane | None, counts: np.ndarray) -> None:
    """`counts[a, b]` becomes the number of chosen pixels that are a in `grey` and b in `other`."""
    counts[:] = 0
    for y in range(len(grey)):
        for x in range(grey.shape[1]):
            counts[grey[y, x], other[y, x]] += 1 if chosen is None else chosen[y, x] != 0


@helper
def tally_rows(grey: Plane, stripe: int | None, counts: np.ndarray, tally: np.ndarray) -> None:
    """Counts the rows of one stripe, or all rows if `stripe` is None."""
    first = 0 if stripe is None else stripe
    step = 1 if stripe is None else STRIPES
    counts[:] = 0
    if (len(grey) - first) // step * grey.shape[1] < _MIN_PIXELS_FOR_PAIRS:
        for y in range(first, len(grey), step):
            _tally_singles(grey, y, stripe, tally)
        _collect_singles(tally, counts)
    else:
        for y in range(first, len(grey), step):
            _tally_pairs(grey, y, stripe, tally, counts)
        _collect_pairs(tally, counts)


def _increment(table: Row, index: Value, amount: Value | int = 1) -> None:
    table[index] = table[index] + amount


def _fetch_ahead(ahead: Row, x: Value, pixels: int, step: int) -> None:
    """Prefetches the next rows, including skipped ones, which thresholding will read.

    This is free, because counting leaves the memory bus idle.
    """
    for line in range(0, pixels * step, CACHE_LINE):
        ahead.prefetch(x * step + line)


def _tally_leftovers(row: Row, counted: Value, table: Row) -> None:
    for x in loop(counted, row.size):
        _increment(table, row[x])


@routine
def _tally_singles(grey: Grid, y: Value, stripe: Value | None, tally: Row) -> None:
    step = 1 if stripe is None else STRIPES
    row, ahead = grey[y], grey[y + step]
    whole = row.size & -_SINGLE_TABLES
    for x in loop(0, whole, _SINGLE_TABLES):
        _fetch_ahead(ahead, x, _SINGLE_TABLES, step)
        for half in (0, 4):
            word = row.after(x + half).view(np.uint32)[0]
            for byte in range(4):
                _increment(tally.after((half + byte) * _SINGLE_LENGTH), (word >> 8 * byte) & 0xFF)
    _tally_leftovers(row, whole, tally)


@routine
def _tally_chosen(row: Row, chosen: Row, tally: Row) -> None:
    for block in blocks(row.size):
        wanted = (block.load(chosen) > 0).view(np.uint32)
        with when(wanted > 0):
            pixels = block.load(row)
            for lane in range(BLOCK):
                table = tally.after(lane % _SINGLE_TABLES * _SINGLE_LENGTH)
                _increment(table, pixels[lane], (wanted >> lane) & 1)


@routine
def _collect_singles(tally: Row, counts: Row) -> None:
    for level in loop(0, 256, 8):
        total = reduce(
            add, [_load_and_clear(tally, level + n * _SINGLE_LENGTH, 8) for n in range(_SINGLE_TABLES)]
        )
        counts.store(level, counts.load(level, 8) + total.astype(np.int64))


@routine
def _tally_pairs(grey: Grid, y: Value, stripe: Value | None, tally: Row, counts: Row) -> None:
    step = 1 if stripe is None else STRIPES
    row, ahead = grey[y], grey[y + step]
    whole = row.size & -BLOCK
    for x in loop(0, whole, BLOCK):
        _fetch_ahead(ahead, x, BLOCK, step)
        # One load fetches two pairs, because memory operations limit this loop, not arithmetic.
        words = row.after(x).view(np.uint32)
        for index in range(BLOCK // 4):
            word = words[index]
            _increment(tally, word & 0xFFFF)
            _increment(tally.after(_PAIR_LENGTH), word >> 16)
    _tally_leftovers(row, whole, counts)


@routine
def _collect_pairs(tally: Row, counts: Row) -> None:
    """Adds the pair tables to `counts`, and clears them. A pair counts for its row and for its column."""
    for level in loop(0, 256):
        row_total = Variable(constant(0, np.uint32, BLOCK))
        for column in loop(0, 256, BLOCK):
            places = [level * 256 + column + table * _PAIR_LENGTH for table in range(_PAIR_TABLES)]
            pairs = tally.load(places[0], BLOCK) + tally.load(places[1], BLOCK)
            with when(pairs.any()):
                for place in places:
                    _load_and_clear(tally, place, BLOCK)
                counts.store(column, counts.load(column, BLOCK) + pairs.astype(np.int64))
                row_total.value += pairs
        _increment(counts, level, row_total.value.reduce(add).astype(np.int64))


def _load_and_clear(tally: Row, index: Value, lanes: int) -> Value:
    taken = tally.load(index, lanes)
    tally.store(index, constant(0, tally.dtype, lanes))
    return taken
