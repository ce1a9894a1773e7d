"""Cross-sections of a white stripe.

Places and directions are complex numbers, x + iy. With y downward, multiplying by 1j turns to the right.
"""

import numpy as np

from edgethresh.kernels.runtime.compiler import lean_helper

OUTSIDE, BLACK, WHITE = -1, 0, 1
_HAIRLINE = 3.5
_VOTING_WIDTH = 7.0
"""In a wider stripe five pixels vote, so that specks and pinholes do not end a section."""
_SAMPLES_ACROSS, _FINEST_STEP = 8.13, 0.26
"""Not round, or samples would fall on the borders of pixels, and so favour one side."""


@lean_helper
def colour_at(mask: np.ndarray, place: complex, width: float) -> int:
    rows, columns = mask.shape
    if not (-0.5 <= place.real < columns - 0.5 and -0.5 <= place.imag < rows - 0.5):
        return OUTSIDE
    x, y = np.uint64(place.real + 0.5), np.uint64(place.imag + 0.5)
    if width < _VOTING_WIDTH or not (0 < x < columns - 1 and 0 < y < rows - 1):
        return mask[y, x] & 1
    one = np.uint64(1)
    votes = mask[y, x] + mask[y, x - one] + mask[y, x + one] + mask[y - one, x] + mask[y + one, x]
    return WHITE if votes > 2 * 255 else BLACK


@lean_helper
def reach(mask: np.ndarray, place: complex, way: complex, width: float, limit: float) -> tuple[float, bool]:
    """How far the white goes, and whether the frame ends first."""
    step = max(width / _SAMPLES_ACROSS, _FINEST_STEP)
    length = step
    while length < limit:
        colour = colour_at(mask, place + way * length, width)
        if colour != WHITE:
            while step > 0.5:
                step /= 2
                length -= step * (colour_at(mask, place + way * (length - step), width) != WHITE)
            return length - step / 2, colour == OUTSIDE
        length += step
    return limit, False


@lean_helper
def section(mask: np.ndarray, place: complex, way: complex, width: float) -> tuple[complex, float, bool]:
    """The centre and the width of the stripe at `place`, and whether both of its edges are in the frame.

    The width is 0 if there is none. With an edge out of the frame it is taken to be as expected.
    """
    right = way * 1j
    if colour_at(mask, place, width) != WHITE:
        for attempt in range(4):
            beside = place + right * max(width / 4, 0.6) * (attempt // 2 + 1) * (1 - attempt % 2 * 2)
            if colour_at(mask, beside, width) == WHITE:
                place = beside
                break
        else:
            return place, 0.0, False
    to_right, right_is_cut = reach(mask, place, right, width, 2 * width + 3)
    to_left, left_is_cut = reach(mask, place, -right, width, 2 * width + 3)
    if right_is_cut and left_is_cut:
        return place, max(width, to_right + to_left), False
    if right_is_cut:
        to_right = max(to_right, width - to_left)
    if left_is_cut:
        to_left = max(to_left, width - to_right)
    return place + right * (to_right - to_left) / 2, to_right + to_left, not (right_is_cut or left_is_cut)


@lean_helper
def even_section(mask: np.ndarray, place: complex, way: complex, width: float) -> tuple[complex, float, bool]:
    """A hairline is a staircase, so there it is the mean of three."""
    centre, found, is_whole = section(mask, place, way, width)
    if width >= _HAIRLINE:
        return centre, found, is_whole
    before, after = section(mask, place - 0.7 * way, way, width), section(mask, place + 0.7 * way, way, width)
    return (before[0] + centre + after[0]) / 3, (before[1] + found + after[1]) / 3, is_whole


@lean_helper
def is_like(found: float, width: float, share: float) -> bool:
    """A pixel either way is only the grid."""
    return found > 0 and abs(found - width) <= max(share * width, 1.3)


@lean_helper
def unit(vector: complex) -> complex:
    return vector / max(length_of(vector), 1e-9)


@lean_helper
def length_of(vector: complex) -> float:
    return (vector.real * vector.real + vector.imag * vector.imag) ** 0.5


@lean_helper
def along(vector: complex, way: complex) -> float:
    return vector.real * way.real + vector.imag * way.imag


@lean_helper
def step_for(width: float) -> float:
    return max(width / 3, 2.5)
