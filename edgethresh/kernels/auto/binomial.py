"""Computes the 5x5 binomial mean in bytes by averaging pairs, to within about half a grey level."""

from collections.abc import Iterator

from edgethresh.kernels.auto.grids import LEFT, clamp, repeat_ends
from edgethresh.kernels.simd import Block, Grid, Row, Value, average, blocks, mixture

_BLUR_BITS = 5
BLUR_STEPS = 2**_BLUR_BITS
PIXELS = 64
"""A block has this many pixels, so that an in-order core has work while it waits for each average."""
_PREFETCH_ROWS = 4
"""The frame is prefetched this many rows ahead, because a new frame is in no cache."""


def _weighted(taps: list[Value]) -> Value:
    """Returns the mean of five values with the weights 1, 4, 6, 4 and 1."""
    return average(average(average(average(taps[0], taps[4]), taps[2]), taps[2]), average(taps[1], taps[3]))


def smoothed(grey: Grid, y: Value, columns: Row) -> Iterator[tuple[Block, Value]]:
    """Yields the means of a row, block by block. `columns` is a scratch row with padding at both ends."""
    (height, width), columns = grey.shape, columns.after(LEFT)
    rows = [grey[clamp(y + step, 0, height - 1)] for step in range(-2, 3)]
    # Averages round up. The horizontal ones work on the negative, so that the two errors cancel.
    for block in blocks(width, PIXELS):
        grey[y + _PREFETCH_ROWS].prefetch(block.x)
        columns.store(block.x, ~_weighted([block.load(row) for row in rows]))
    repeat_ends(columns, width)
    for block in blocks(width, PIXELS):
        yield block, ~_weighted([columns.load(block.x + step, PIXELS) for step in range(-2, 3)])


def smooth_and_mix(grey: Grid, y: Value, blur: Value, columns: Row, smooth: Grid, mixed: Row) -> None:
    """Fills a row of `smooth` with the means, and `mixed` with pixels moved `blur` steps toward them."""
    pixels, means = grey[y], smooth[y].after(LEFT)
    for block, mean in smoothed(grey, y, columns):
        means.store(block.x, mean)
        mixed.store(block.x, mixture(block.load(pixels), mean, blur, _BLUR_BITS))
    for row in (means, mixed):
        repeat_ends(row, pixels.size, 4)
