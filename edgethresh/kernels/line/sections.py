"""Measures cross-sections of a white stripe.

Positions and directions are complex numbers, x + iy. With y downward, multiplying by 1j turns to the right.
"""

import numpy as np

from edgethresh.kernels.runtime.compiler import lean_helper

OUTSIDE, BLACK, WHITE = -1, 0, 1
_HAIRLINE = 3.5
"""A stripe narrower than this many pixels is so jagged that its cross-sections are averaged."""
_VOTING_WIDTH = 7.0
"""From this width in pixels on, five pixels vote, so that specks and pinholes do not end a section."""
_SAMPLES_ACROSS, _FINEST_STEP = 8.13, 0.26
"""The sampling step in pixels is max(width / _SAMPLES_ACROSS, _FINEST_STEP).

Round values would put samples on the borders of pixels, and so favour one side.
"""


@lean_helper
def colour_at(mask: np.ndarray, position: complex, width: float) -> int:
    rows, columns = mask.shape
    if not (-0.5 <= position.real < columns - 0.5 and -0.5 <= position.imag < rows - 0.5):
        return OUTSIDE
    x, y = np.uint64(position.real + 0.5), np.uint64(position.imag + 0.5)
    if width < _VOTING_WIDTH or not (0 < x < columns - 1 and 0 < y < rows - 1):
        return mask[y, x] & 1
    one = np.uint64(1)
    votes = mask[y, x] + mask[y, x - one] + mask[y, x + one] + mask[y - one, x] + mask[y + one, x]
    return WHITE if votes > 2 * 255 else BLACK


@lean_helper
def white_length(
    mask: np.ndarray, position: complex, direction: complex, width: float, limit: float
) -> tuple[float, bool]:
    """Returns how far the white extends in a direction, up to `limit`, and whether the frame ended it."""
    step = max(width / _SAMPLES_ACROSS, _FINEST_STEP)
    length = step
    while length < limit:
        colour = colour_at(mask, position + direction * length, width)
        if colour != WHITE:
            while step > 0.5:
                step /= 2
                length -= step * (colour_at(mask, position + direction * (length - step), width) != WHITE)
            return length - step / 2, colour == OUTSIDE
        length += step
    return limit, False


@lean_helper
def cross_section(
    mask: np.ndarray, position: complex, direction: complex, width: float
) -> tuple[complex, float, bool]:
    """Returns the stripe's centre and width at `position`, and whether both its edges are in the frame.

    The width is 0 if there is no stripe. With an edge outside the frame, it is at least the expected `width`.
    """
    right = direction * 1j
    if colour_at(mask, position, width) != WHITE:
        for attempt in range(4):
            beside = position + right * max(width / 4, 0.6) * (attempt // 2 + 1) * (1 - attempt % 2 * 2)
            if colour_at(mask, beside, width) == WHITE:
                position = beside
                break
        else:
            return position, 0.0, False
    to_right, right_is_cut = white_length(mask, position, right, width, 2 * width + 3)
    to_left, left_is_cut = white_length(mask, position, -right, width, 2 * width + 3)
    if right_is_cut and left_is_cut:
        return position, max(width, to_right + to_left), False
    if right_is_cut:
        to_right = max(to_right, width - to_left)
    if left_is_cut:
        to_left = max(to_left, width - to_right)
    return position + right * (to_right - to_left) / 2, to_right + to_left, not (right_is_cut or left_is_cut)


@lean_helper
def averaged_section(
    mask: np.ndarray, position: complex, direction: complex, width: float
) -> tuple[complex, float, bool]:
    """Works like `cross_section`, but averages three sections of a hairline, whose edges are jagged."""
    centre, measured, is_whole = cross_section(mask, position, direction, width)
    if width >= _HAIRLINE:
        return centre, measured, is_whole
    before = cross_section(mask, position - 0.7 * direction, direction, width)
    after = cross_section(mask, position + 0.7 * direction, direction, width)
    return (before[0] + centre + after[0]) / 3, (before[1] + measured + after[1]) / 3, is_whole


@lean_helper
def is_similar_width(measured: float, width: float, share: float) -> bool:
    """Returns whether `measured` is within `share` of `width`, or within the pixel grid's own error."""
    return measured > 0 and abs(measured - width) <= max(share * width, 1.3)


@lean_helper
def unit(vector: complex) -> complex:
    return vector / max(length_of(vector), 1e-9)


@lean_helper
def length_of(vector: complex) -> float:
    return (vector.real * vector.real + vector.imag * vector.imag) ** 0.5


@lean_helper
def dot(vector: complex, direction: complex) -> float:
    return vector.real * direction.real + vector.imag * direction.imag


@lean_helper
def step_for(width: float) -> float:
    return max(width / 3, 2.5)
