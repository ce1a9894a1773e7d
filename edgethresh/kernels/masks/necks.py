"""Cuts a mask at its necks, by a watershed of its distance transform.

A pixel's depth is its distance from the nearest black pixel. Pixels are visited from the deepest down, and
each joins the basin of its steepest neighbour. Where two basins meet, they merge unless the meeting point is
clearly shallower than both peaks. Basins are kept in a union-find forest whose roots are their peaks.
"""

import numpy as np

from edgethresh.kernels.runtime.compiler import OutPlane, Table, kernel, lean_helper

DEPTH_STEPS = 4
"""Depths are whole numbers, with this many steps to a pixel."""
_NECK = 0.88
"""Two basins stay apart only if they meet at less than this share of the lower peak's depth."""
_ROUGHNESS = 1.5 * DEPTH_STEPS
"""They must also meet this far below that peak, so that a rough outline makes no necks."""


@kernel
def cut_necks(
    mask: OutPlane, depths: Table, order: np.ndarray, basins: np.ndarray, starts: np.ndarray
) -> None:
    """Blackens the pixels of `mask` at which two basins meet.

    `depths` is flat, and has a black border of one pixel. `order` and `basins` are scratch arrays of its
    size. `starts` is for a counting sort by depth: it holds a zero for each depth, and one more.
    """
    height, width = mask.shape
    stride = width + 2
    for pixel in range(len(depths)):
        basins[pixel] = -1
        starts[depths[pixel]] += depths[pixel] > 0
    white = 0
    for depth in range(len(starts) - 1, 0, -1):
        starts[depth], white = white, white + starts[depth]
    for pixel in range(len(depths)):
        if depths[pixel]:
            order[starts[depths[pixel]]] = pixel
            starts[depths[pixel]] += 1
    for place in range(white):  # The deepest come first, so a basin's root is its peak.
        pixel = order[place]
        own, steepest = pixel, 0.0
        for neighbour in range(9):
            other = pixel + (neighbour // 3 - 1) * stride + neighbour % 3 - 1
            # A diagonal neighbour is 1 / 0.7 pixels away. The 0.1 lets a level neighbour count.
            rise = (depths[other] + 0.1 - depths[pixel]) * (1.0 if neighbour % 2 else 0.7)
            if basins[other] >= 0 and rise > steepest:
                own, steepest = basins[other], rise
        basins[pixel] = own
        for neighbour in range(9):
            other = pixel + (neighbour // 3 - 1) * stride + neighbour % 3 - 1
            if basins[other] >= 0 and basins[other] != own:
                own, theirs = _peak_of(basins, own), _peak_of(basins, other)
                lower, higher = (own, theirs) if depths[own] < depths[theirs] else (theirs, own)
                if depths[pixel] >= min(_NECK * depths[lower], depths[lower] - _ROUGHNESS):
                    basins[lower] = own = higher
    for place in range(white):
        basins[order[place]] = _peak_of(basins, order[place])
    for y in range(height):
        for x in range(width):
            pixel = (y + 1) * stride + x + 1
            own = basins[pixel]
            if own >= 0:
                for other in (pixel + 1, pixel + stride - 1, pixel + stride, pixel + stride + 1):
                    if basins[other] >= 0 and basins[other] != own:
                        mask[y, x] = 0


@lean_helper
def _peak_of(basins: np.ndarray, pixel: int) -> int:
    while basins[pixel] != pixel:
        basins[pixel] = basins[basins[pixel]]
        pixel = basins[pixel]
    return pixel
