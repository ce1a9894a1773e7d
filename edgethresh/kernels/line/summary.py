"""Reduces a traced path to the values that are reported."""

import numpy as np

from edgethresh.kernels.line.sections import dot, length_of, unit
from edgethresh.kernels.line.tracing import POSITION, WIDTH
from edgethresh.kernels.runtime.compiler import Table, kernel, lean_helper

_HORIZONTAL_RISE = 0.3
"""A part that rises by less than this share of its length counts as horizontal."""


@kernel
def summarise(
    path: Table,
    rows: int,
    columns: int,
    bands: int,
    spacing: float,
    resampled: np.ndarray,
    points: np.ndarray,
) -> tuple[int, int, float, float, float]:
    """Fills `resampled` with positions about `spacing` apart, and `points` with the centre in each band.

    Returns the number of each, the width at the near end, and the fitted straight line's x on the last row
    and its slope dx/dy.
    """
    count = _resample(path, spacing, resampled)
    total = widths = 0.0
    for index in range(len(path)):
        if path[index, WIDTH].real > 0 and widths < 4:
            total, widths = total + path[index, WIDTH].real, widths + 1
    width = total / widths if widths else abs(path[0, WIDTH].real)
    x, slope = _fit_straight_line(resampled[:count], rows - 1)
    centres = _band_centres(resampled[:count], rows, bands, points)
    for index in range(count):
        resampled[index] = complex(
            min(max(resampled[index].real, 0), columns - 1), min(max(resampled[index].imag, 0), rows - 1)
        )
    return count, centres, width, x, slope


@lean_helper
def _resample(path: np.ndarray, spacing: float, resampled: np.ndarray) -> int:
    length = 0.0
    for index in range(1, len(path)):
        length += length_of(path[index, POSITION] - path[index - 1, POSITION])
    steps = min(int(length / spacing) + 1, len(resampled) - 1)
    count, passed = 0, 0.0
    for index in range(1, len(path)):
        start, part = path[index - 1, POSITION], path[index, POSITION] - path[index - 1, POSITION]
        while count < steps and count * length / steps < passed + length_of(part):
            share = (count * length / steps - passed) / length_of(part)
            resampled[count] = start + part * share
            if path[index, WIDTH].imag:
                resampled[count] += _curve_offset(path, index, share)
            count += 1
        passed += length_of(part)
    resampled[count] = path[-1, POSITION]
    return count + 1


@lean_helper
def _curve_offset(path: np.ndarray, index: int, share: float) -> complex:
    """Returns the offset of a smooth curve from its chord, across the gap that ends at `index`."""
    chord = path[index, POSITION] - path[index - 1, POSITION]
    first = max(index - 4, 0)
    last = min(index + 3, len(path) - 1)
    leaving = path[index - 1, POSITION] - path[first, POSITION]
    arriving = path[last, POSITION] - path[index, POSITION]
    if min(dot(unit(leaving), unit(chord)), dot(unit(arriving), unit(chord))) < 0.7:
        return 0j
    bends = unit(leaving) * length_of(chord) - chord, unit(arriving) * length_of(chord) - chord
    return share * (1 - share) * ((1 - share) * bends[0] - share * bends[1])


@lean_helper
def _fit_straight_line(resampled: np.ndarray, bottom: int) -> tuple[float, float]:
    """Fits x against y by least squares, up to where the path first turns horizontal.

    Returns x on row `bottom`, and the slope.
    """
    end = min(3, len(resampled))
    while end < len(resampled) and (resampled[end - 2] - resampled[end]).imag > _HORIZONTAL_RISE * length_of(
        resampled[end] - resampled[end - 2]
    ):
        end += 1
    end = end if end == len(resampled) else max(end - 2, 2)
    middle, xy, yy = 0j, 0.0, 1e-9
    for index in range(end):
        middle += resampled[index] / end
    for index in range(end):
        xy += (resampled[index] - middle).real * (resampled[index] - middle).imag
        yy += (resampled[index] - middle).imag ** 2
    slope = min(max(xy / yy, -20.0), 20.0)
    return middle.real + slope * (bottom - middle.imag), slope


@lean_helper
def _band_centres(resampled: np.ndarray, rows: int, bands: int, points: np.ndarray) -> int:
    """Writes the middle of each stretch of the path within a band, and returns the number of points.

    A long stretch, such as a horizontal one, gives several.
    """
    height, count, entered = rows / bands, 0, 0.0
    step = max(length_of(resampled[-1] - resampled[-2]), 1e-6)
    band = min(int((resampled[0].imag + 0.5) / height), bands - 1)
    index = 1
    while index <= len(resampled):
        left = len(resampled) - 1.0
        if index < len(resampled):
            y = min(max(resampled[index].imag + 0.5, 0.0), rows - 1e-6)
            if band * height <= y < (band + 1) * height:
                index += 1
                continue
            turn = -1 if y < band * height else 1
            edge = (band + (turn > 0)) * height - 0.5
            left = index - (resampled[index].imag - edge) / (resampled[index] - resampled[index - 1]).imag
            band = band + turn
        else:
            index += 1
        if (left - entered) * step >= height / 4:
            shares = max(int((left - entered) * step / height - 0.25), 1)
            for share in range(min(shares, len(points) - count)):
                at = min(
                    max(entered + (left - entered) * (share + 0.5) / shares, 0.0), len(resampled) - 1.000001
                )
                points[count] = resampled[int(at)] + (resampled[int(at) + 1] - resampled[int(at)]) * (
                    at - int(at)
                )
                count += 1
            entered = left
    return count
