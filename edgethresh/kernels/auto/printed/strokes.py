"""Measures a picture's strokes along a few of its rows and columns: their width, and whether they are dark.

A run is the stretch between two neighbouring edges of a line. It is a stroke if one edge falls and the other
rises. The gaps between letters are then strokes too, of the other polarity, but strokes are narrower than
what lies beside them. So each votes for its polarity by how much narrower it is.
"""

import math

import numpy as np

from edgethresh.kernels.runtime.compiler import Plane, kernel, lean_helper

WEIGHTS, VOTES, PAPERS = range(3)
DARK, LIGHT = range(2)
WIDEST = 255
TALLY_SHAPE = 3, 2, WIDEST + 1
"""A tally sums the strokes' weights, their votes and their weighted paper grey, by polarity and width."""
_LINES = 20
_PIXELS = 4
"""Each value of a line is the sum of 2x2 pixels, which halves the noise."""
_MIN_SLOPE = 5 * _PIXELS
"""At its steepest, an edge changes by five grey levels in two pixels."""
_STEP_DIVISOR = 12
"""Its whole step is as much, plus a twelfth of the grey on its lighter side."""
_WEIGHT_UNIT = 256
"""Weights are whole numbers in this unit, so that their sum does not depend on the number of threads."""


@kernel
def tally_strokes(grey: Plane, start: float, stop: float, line: np.ndarray, tally: np.ndarray) -> None:
    """Fills `tally` from the rows and the columns that lie between two shares of their number."""
    tally[:] = 0
    _scan(grey, start, stop, line, tally)
    _scan(grey.T, start, stop, line, tally)


@lean_helper
def _scan(grey: Plane, start: float, stop: float, line: np.ndarray, tally: np.ndarray) -> None:
    height, width = grey.shape
    step = max(height // _LINES, 2)
    for y in range(step // 2, height - 1, step):
        if start <= y / height < stop:
            for x in range(width - 1):
                line[x] = np.int32(grey[y, x]) + grey[y, x + 1] + grey[y + 1, x] + grey[y + 1, x + 1]
            _tally_line(line[: width - 1], tally)


@lean_helper
def _tally_line(line: np.ndarray, tally: np.ndarray) -> None:
    """Looks at three edges at a time, so as to know a run and the runs on both sides of it."""
    before = 0
    x, start, first_slope, paper = _next_edge(line, 2)
    x, end, second_slope, next_paper = _next_edge(line, x)
    while second_slope:
        x, after, third_slope, last_paper = _next_edge(line, x)
        if first_slope * second_slope < 0:
            polarity, width = DARK if first_slope < 0 else LIGHT, end - start
            # A stroke's two edges are alike. Those of the margin between a case and its first digit are not.
            weaker = min(abs(first_slope), abs(second_slope)) - _MIN_SLOPE
            stronger = max(abs(first_slope), abs(second_slope)) - _MIN_SLOPE
            strength = _WEIGHT_UNIT * weaker * (weaker / stronger) ** 2
            narrowness = max(1 - (width + 1) / math.sqrt((start - before + 1) * (after - end + 1)), 0)
            # Narrow strokes weigh more, or a whole display would outweigh the faint digits on it.
            weight, column = int(strength / (width + 1)), min(width, WIDEST)
            tally[WEIGHTS, polarity, column] += weight
            tally[VOTES, polarity, column] += int(strength * narrowness**3)
            tally[PAPERS, polarity, column] += weight * paper // _PIXELS
        before, start, first_slope, paper = start, end, second_slope, next_paper
        end, second_slope, next_paper = after, third_slope, last_paper


@lean_helper
def _next_edge(line: np.ndarray, x: int) -> tuple[int, int, int, int]:
    """Returns where to look next, and the edge's position, its steepest slope and the value before it.

    At the end of the line, the slope is zero.
    """
    end = len(line) - 1
    while x < end:
        slope = line[x + 1] - line[x - 1]
        if abs(slope) <= _MIN_SLOPE:
            x += 1
            continue
        sign = 1 if slope > 0 else -1
        before, steepest, position = line[x - 2], 0, x
        while x < end:
            slope = sign * (line[x + 1] - line[x - 1])
            if slope <= _MIN_SLOPE // 2:
                break
            if slope > steepest:
                steepest, position = slope, x
            x += 1
        if sign * (line[x] - before) > max(before, line[x]) // _STEP_DIVISOR + _MIN_SLOPE:
            return x, position, sign * steepest, int(before)
    return x, end, 0, 0


@kernel
def summarise_tally(tally: np.ndarray, light_ratio: float) -> tuple[bool, float, float]:
    """Returns whether the print is light, its strokes' median width and their paper's grey, or zeros.

    It is light if light strokes have over `light_ratio` times the votes of dark ones.
    """
    usual = round(_median_width(tally, DARK, LIGHT)) + 1
    lead = 0.0
    for width in range(WIDEST + 1):
        # Slivers and whole panels say little about the print, so votes of an unusual width count for less.
        ratio = (width + 1) / usual
        relevance = ratio if ratio < 1 else 1 / (ratio * ratio)
        lead += relevance * (tally[VOTES, LIGHT, width] - light_ratio * tally[VOTES, DARK, width])
    polarity = LIGHT if lead > 0 else DARK
    total = tally[WEIGHTS, polarity].sum()
    if not total:
        return False, 0.0, 0.0
    paper = tally[PAPERS, polarity].sum() / total
    return polarity == LIGHT, _median_width(tally, polarity, polarity), 255 - paper if lead > 0 else paper


@lean_helper
def _median_width(tally: np.ndarray, first: int, last: int) -> float:
    """Returns the weighted median width of the polarities `first` to `last`, or zero if they have none."""
    total = below = 0
    for width in range(WIDEST + 1):
        total += tally[WEIGHTS, first, width] + (tally[WEIGHTS, last, width] if last != first else 0)
    for width in range(WIDEST + 1):
        weight = tally[WEIGHTS, first, width] + (tally[WEIGHTS, last, width] if last != first else 0)
        if below + weight > total // 2:
            return width - 0.5 + (total / 2 - below) / weight
        below += weight
    return 0.0
