"""Cuts a mask at its necks, by a watershed of each pixel's distance from the black."""

import numpy as np

from edgethresh.kernels.runtime.compiler import OutPlane, Table, kernel, lean_helper

STEPS = 4
"""Of depth, to the pixel."""
_NECK = 0.88
"""Two parts stay one unless the way between them is narrower than this share of the smaller."""
_ROUGHNESS = 1.5 * STEPS


@kernel
def cut_necks(
    mask: OutPlane, depths: Table, order: np.ndarray, parts: np.ndarray, starts: np.ndarray
) -> None:
    """`depths` is flat, with a black border of one pixel. `starts` has a zero for each depth and one more."""
    height, width = mask.shape
    stride = width + 2
    for pixel in range(len(depths)):
        parts[pixel] = -1
        starts[depths[pixel]] += depths[pixel] > 0
    white = 0
    for depth in range(len(starts) - 1, 0, -1):
        starts[depth], white = white, white + starts[depth]
    for pixel in range(len(depths)):
        if depths[pixel]:
            order[starts[depths[pixel]]] = pixel
            starts[depths[pixel]] += 1
    for place in range(white):  # deepest first, so a part is named by its summit
        pixel = order[place]
        own, steepest = pixel, 0.0
        for neighbour in range(9):
            other = pixel + (neighbour // 3 - 1) * stride + neighbour % 3 - 1
            rise = (depths[other] + 0.1 - depths[pixel]) * (1.0 if neighbour % 2 else 0.7)
            if parts[other] >= 0 and rise > steepest:
                own, steepest = parts[other], rise
        parts[pixel] = own
        for neighbour in range(9):
            other = pixel + (neighbour // 3 - 1) * stride + neighbour % 3 - 1
            if parts[other] >= 0 and parts[other] != own:
                own, theirs = _summit(parts, own), _summit(parts, other)
                lower, higher = (own, theirs) if depths[own] < depths[theirs] else (theirs, own)
                if depths[pixel] >= min(_NECK * depths[lower], depths[lower] - _ROUGHNESS):
                    parts[lower] = own = higher
    for place in range(white):
        parts[order[place]] = _summit(parts, order[place])
    for y in range(height):
        for x in range(width):
            pixel = (y + 1) * stride + x + 1
            own = parts[pixel]
            if own >= 0:
                for other in (pixel + 1, pixel + stride - 1, pixel + stride, pixel + stride + 1):
                    if parts[other] >= 0 and parts[other] != own:
                        mask[y, x] = 0


@lean_helper
def _summit(parts: np.ndarray, pixel: int) -> int:
    while parts[pixel] != pixel:
        parts[pixel] = parts[parts[pixel]]
        pixel = parts[pixel]
    return pixel
