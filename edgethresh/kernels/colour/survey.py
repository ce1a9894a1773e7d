"""Statistics of a few pixels of a frame, from which `colour` adapts to the scene.

`pixels` is uint8 of shape (3, N): a row each of blue, green and red.
"""

import math

import numpy as np

from edgethresh.kernels.colour.formulas import DARK, NOISY_BELOW
from edgethresh.kernels.runtime.compiler import kernel

_SHARE_SCALES = (511 << 22) // np.arange(3 * (255 + 8) + 1).clip(1) + 1
"""511 over each sum of three channels, in fixed point."""
_BINS = 50
_VALLEY = 0.4
"""Two peaks of the saturation histogram are separate if it falls below this share of both between them."""
_COLUMNS = 7
MODES_SHAPE = _BINS, _COLUMNS


@kernel
def measure_strengths(pixels: np.ndarray, sides: np.ndarray, noise: float, strengths: np.ndarray) -> None:
    """Writes each pixel's strength as `formulas.Wedge` computes it, in 255ths. `sides` is float32 (3, 3)."""
    (b1, g1, r1), (b2, g2, r2), (b3, g3, r3) = (
        (sides[0, 0], sides[0, 1], sides[0, 2]),
        (sides[1, 0], sides[1, 1], sides[1, 2]),
        (sides[2, 0], sides[2, 1], sides[2, 2]),
    )
    zero, most, doubt = np.float32(0), np.float32(255), np.float32(noise)
    for index in range(len(strengths)):
        b, g, r = np.float32(pixels[0, index]), np.float32(pixels[1, index]), np.float32(pixels[2, index])
        value = max(b, g, r)
        inside = min(b * b1 + g * g1 + r * r1, b * b2 + g * g2 + r * r2, b * b3 + g * g3 + r * r3)
        inside -= doubt * max(np.float32(NOISY_BELOW) - value, zero)
        strengths[index] = np.uint8(min(max(most * inside / (value + np.float32(DARK)), zero), most))


@kernel
def median_tint(pixels: np.ndarray, strengths: np.ndarray, strongest: int, shares: np.ndarray) -> int:
    """Writes each channel's median share of a pixel's sum, over the pixels up to a strength. Counts those."""
    counts, counted = np.zeros((3, 512), np.int32), 0
    for index in range(len(strengths)):
        if strengths[index] <= strongest:
            blue, green, red = pixels[0, index] + 8, pixels[1, index] + 8, pixels[2, index] + 8
            scale = _SHARE_SCALES[np.uint64(blue + green + red)]
            counts[0, np.uint64(blue * scale >> 22)] += 1
            counts[1, np.uint64(green * scale >> 22)] += 1
            counts[2, np.uint64(red * scale >> 22)] += 1
            counted += 1
    for channel in range(3):
        level, below = 0, counts[channel, 0]
        while 2 * below < counted:
            level += 1
            below += counts[channel, level]
        shares[channel] = (level + 0.5) / 511
    return counted


@kernel
def top_decile(strengths: np.ndarray, above: int) -> tuple[int, int]:
    """Returns the number of strengths above a level, and the 90th percentile of those."""
    counts, counted = np.zeros(256, np.int32), 0
    for strength in strengths:
        if strength > above:
            counts[strength] += 1
            counted += 1
    level, below = 0, counts[0]
    while level < 255 and below <= int(0.9 * counted):
        level += 1
        below += counts[level]
    return counted, level


@kernel
def saturation_modes(
    pixels: np.ndarray,
    strengths: np.ndarray,
    above: int,
    showing: int,
    channels: np.ndarray,
    modes: np.ndarray,
) -> int:
    """Splits the pixels above a strength at the valleys of their saturation histogram. Counts the groups.

    Saturation is 1 - low / high, for the sums that the two rows of `channels` weight. From the most
    saturated down, each group fills a row of `modes` with its count, the mean and the standard deviation
    of its saturation, its mean blue, green and red, and its share of pixels stronger than `showing`.
    """
    sums = np.zeros((_BINS + 2, _COLUMNS))  # An empty bin at each end serves the smoothing.
    for index in range(len(strengths)):
        if strengths[index] > above:
            blue, green, red = pixels[0, index], pixels[1, index], pixels[2, index]
            high = blue * channels[0, 0] + green * channels[0, 1] + red * channels[0, 2]
            low = blue * channels[1, 0] + green * channels[1, 1] + red * channels[1, 2]
            saturation = max(1 - low / max(high, 1.0), 0.0)
            row = 1 + min(int(saturation * _BINS), _BINS - 1)
            sums[row, 0] += 1
            sums[row, 1] += saturation
            sums[row, 2] += saturation * saturation
            sums[row, 3] += blue
            sums[row, 4] += green
            sums[row, 5] += red
            sums[row, 6] += strengths[index] > showing

    is_last_of_mode = np.zeros(_BINS + 2, np.bool_)
    peak, valley, valley_row = 0.0, 0.0, _BINS
    for row in range(_BINS, 0, -1):
        height = sums[row - 1, 0] + sums[row, 0] + sums[row + 1, 0]
        if valley < _VALLEY * min(peak, height - 3):  # Three pixels more or less are chance.
            is_last_of_mode[valley_row] = True
            peak = 0.0
        if height > peak or height < valley:
            peak, valley, valley_row = max(peak, height), height, row
    is_last_of_mode[1] = True

    found, total = 0, np.zeros(_COLUMNS)
    for row in range(_BINS, 0, -1):
        for column in range(_COLUMNS):
            total[column] += sums[row, column]
        if is_last_of_mode[row] and total[0]:
            for column in range(1, _COLUMNS):
                modes[found, column], total[column] = total[column] / total[0], 0
            modes[found, 0], total[0] = total[0], 0
            modes[found, 2] = math.sqrt(max(modes[found, 2] - modes[found, 1] ** 2, 0.0))
            found += 1
    return found
