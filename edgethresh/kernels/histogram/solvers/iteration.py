"""Methods that move a threshold until it settles. Each returns it with the number of steps taken."""

import math

from edgethresh.kernels.histogram.solvers.otsu import otsu_within
from edgethresh.kernels.histogram.solvers.sums import MAX_STEPS, class_mean, occupied_range, running_sums
from edgethresh.kernels.runtime.compiler import Table, kernel


@kernel
def midpoint(counts: Table, tolerance: float) -> tuple[float, int]:
    low, high = occupied_range(counts)
    number, total = running_sums(counts)
    threshold = class_mean(number, total, low, high)
    steps, moved = 0, math.inf
    while moved > tolerance and steps < MAX_STEPS:
        cut = min(max(int(threshold), low), high - 1)
        following = (class_mean(number, total, low, cut) + class_mean(number, total, cut + 1, high)) / 2
        steps, moved, threshold = steps + 1, abs(following - threshold), following
    return threshold, steps


@kernel
def li(counts: Table) -> tuple[float, int]:
    """Levels are measured from the darkest one, so that the answer follows a shift in brightness."""
    low, high = occupied_range(counts)
    number, total = running_sums(counts)
    threshold = class_mean(number, total, low, high) - low
    steps, moved = 0, math.inf
    while moved > 0.5 and steps < MAX_STEPS:
        cut = min(max(low + int(threshold), low), high - 1)
        dark = class_mean(number, total, low, cut) - low
        bright = class_mean(number, total, cut + 1, high) - low
        if not 0 < dark < bright:
            break
        following = (bright - dark) / math.log(bright / dark)
        steps, moved, threshold = steps + 1, abs(following - threshold), following
    return threshold + low, steps


@kernel
def triclass(counts: Table) -> tuple[float, int]:
    low, high = occupied_range(counts)
    threshold, steps = -1.0, 0
    while low < high and steps < MAX_STEPS:
        following, dark_mean, bright_mean = otsu_within(counts, low, high)
        steps += 1
        if following == threshold:
            break
        threshold = following
        while low < high and (low < dark_mean or counts[low] == 0):
            low += 1
        while low < high and (high > bright_mean or counts[high] == 0):
            high -= 1
    return threshold, steps
