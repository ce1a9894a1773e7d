"""These solvers move a threshold until it converges. Each returns it with the number of steps taken."""

import math

from edgethresh.kernels.histogram.solvers.otsu import otsu_within
from edgethresh.kernels.histogram.solvers.sums import MAX_STEPS, class_mean, occupied_range, running_sums
from edgethresh.kernels.runtime.compiler import Table, kernel


@kernel
def midpoint(counts: Table, tolerance: float) -> tuple[float, int]:
    """Moves the threshold to midway between the two class means, until it moves by `tolerance` or less."""
    low, high = occupied_range(counts)
    number, total = running_sums(counts)
    threshold = class_mean(number, total, low, high)
    steps, moved = 0, math.inf
    while moved > tolerance and steps < MAX_STEPS:
        cut = min(max(int(threshold), low), high - 1)
        next_threshold = (class_mean(number, total, low, cut) + class_mean(number, total, cut + 1, high)) / 2
        steps, moved, threshold = steps + 1, abs(next_threshold - threshold), next_threshold
    return threshold, steps


@kernel
def li(counts: Table) -> tuple[float, int]:
    """Minimises Li's cross-entropy.

    Levels are measured from the darkest one, so that the threshold follows a shift in brightness.
    """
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
        next_threshold = (bright - dark) / math.log(bright / dark)
        steps, moved, threshold = steps + 1, abs(next_threshold - threshold), next_threshold
    return threshold + low, steps


@kernel
def triclass(counts: Table) -> tuple[float, int]:
    """Repeats Otsu's method on the levels between the two class means."""
    low, high = occupied_range(counts)
    threshold, steps = -1.0, 0
    while low < high and steps < MAX_STEPS:
        next_threshold, dark_mean, bright_mean = otsu_within(counts, low, high)
        steps += 1
        if next_threshold == threshold:
            break
        threshold = next_threshold
        while low < high and (low < dark_mean or counts[low] == 0):
            low += 1
        while low < high and (high > bright_mean or counts[high] == 0):
            high -= 1
    return threshold, steps
