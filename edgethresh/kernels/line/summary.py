"""What a traced path is reported as."""

import numpy as np

from edgethresh.kernels.line.sections import along, length_of, unit
from edgethresh.kernels.line.tracing import PLACE, WIDTH
from edgethresh.kernels.runtime.compiler import Table, kernel, lean_helper

_LEVEL = 0.3
"""A part that rises by less than this share of its length is level."""


@kernel
def summarise(
    path: Table, rows: int, columns: int, bands: int, spacing: float, even: np.ndarray, points: np.ndarray
) -> tuple[int, int, float, float, float]:
    """Fills `even` with places about `spacing` apart, and `points` with the centre in each band.

    Returns how many of each, the width at the near end, and the straight fit's x on the last row and slope.
    """
    count = _resample(path, spacing, even)
    total = widths = 0.0
    for index in range(len(path)):
        if path[index, WIDTH].real > 0 and widths < 4:
            total, widths = total + path[index, WIDTH].real, widths + 1
    width = total / widths if widths else abs(path[0, WIDTH].real)
    x, slope = _fit(even[:count], rows - 1)
    centres = _band_centres(even[:count], rows, bands, points)
    for index in range(count):
        even[index] = complex(
            min(max(even[index].real, 0), columns - 1), min(max(even[index].imag, 0), rows - 1)
        )
    return count, centres, width, x, slope


@lean_helper
def _resample(path: np.ndarray, spacing: float, even: np.ndarray) -> int:
    length = 0.0
    for index in range(1, len(path)):
        length += length_of(path[index, PLACE] - path[index - 1, PLACE])
    steps = min(int(length / spacing) + 1, len(even) - 1)
    count, passed = 0, 0.0
    for index in range(1, len(path)):
        start, part = path[index - 1, PLACE], path[index, PLACE] - path[index - 1, PLACE]
        while count < steps and count * length / steps < passed + length_of(part):
            share = (count * length / steps - passed) / length_of(part)
            even[count] = start + part * share
            if path[index, WIDTH].imag:
                even[count] += _bow(path, index, share)
            count += 1
        passed += length_of(part)
    even[count] = path[-1, PLACE]
    return count + 1


@lean_helper
def _bow(path: np.ndarray, index: int, share: float) -> complex:
    """How far from its chord a smooth curve lies across the gap that ends at `index`."""
    chord, first, last = (
        path[index, PLACE] - path[index - 1, PLACE],
        max(index - 4, 0),
        min(index + 3, len(path) - 1),
    )
    leaving, arriving = path[index - 1, PLACE] - path[first, PLACE], path[last, PLACE] - path[index, PLACE]
    if min(along(unit(leaving), unit(chord)), along(unit(arriving), unit(chord))) < 0.7:
        return 0j
    bends = unit(leaving) * length_of(chord) - chord, unit(arriving) * length_of(chord) - chord
    return share * (1 - share) * ((1 - share) * bends[0] - share * bends[1])


@lean_helper
def _fit(even: np.ndarray, bottom: int) -> tuple[float, float]:
    """By least squares, over the part that goes up, as far as the first place where it turns level."""
    end = min(3, len(even))
    while end < len(even) and (even[end - 2] - even[end]).imag > _LEVEL * length_of(
        even[end] - even[end - 2]
    ):
        end += 1
    end = end if end == len(even) else max(end - 2, 2)
    middle, xy, yy = 0j, 0.0, 1e-9
    for index in range(end):
        middle += even[index] / end
    for index in range(end):
        xy += (even[index] - middle).real * (even[index] - middle).imag
        yy += (even[index] - middle).imag ** 2
    slope = min(max(xy / yy, -20.0), 20.0)
    return middle.real + slope * (bottom - middle.imag), slope


@lean_helper
def _band_centres(even: np.ndarray, rows: int, bands: int, points: np.ndarray) -> int:
    """The middle of each stay in a band. A long one, as on a level part, gives several."""
    height, count, entered = rows / bands, 0, 0.0
    step, band = max(length_of(even[-1] - even[-2]), 1e-6), min(int((even[0].imag + 0.5) / height), bands - 1)
    index = 1
    while index <= len(even):
        left = len(even) - 1.0
        if index < len(even):
            y = min(max(even[index].imag + 0.5, 0.0), rows - 1e-6)
            if band * height <= y < (band + 1) * height:
                index += 1
                continue
            turn = -1 if y < band * height else 1
            edge = (band + (turn > 0)) * height - 0.5
            left, band = index - (even[index].imag - edge) / (even[index] - even[index - 1]).imag, band + turn
        else:
            index += 1
        if (left - entered) * step >= height / 4:
            shares = max(int((left - entered) * step / height - 0.25), 1)
            for share in range(min(shares, len(points) - count)):
                at = min(max(entered + (left - entered) * (share + 0.5) / shares, 0.0), len(even) - 1.000001)
                points[count] = even[int(at)] + (even[int(at) + 1] - even[int(at)]) * (at - int(at))
                count += 1
            entered = left
    return count
