"""These solvers maximise the classes' entropy (Kapur, Yen) or minimise their fuzziness (Huang)."""

import math

import numpy as np

from edgethresh.kernels.histogram.solvers.sums import (
    LEVELS,
    best_level,
    class_mean,
    occupied_range,
    running_sums,
)
from edgethresh.kernels.runtime.compiler import Table, helper, kernel

# Each class is summed from its own end of the histogram. Taking one from the total instead would lose
# a small class in the rounding of a large one.


@helper
def _add_entropies(counts: Table, outer: int, end: int, step: int, scores: np.ndarray) -> None:
    number = weighted = 0.0
    for level in range(outer, end, step):
        if counts[level]:
            number += counts[level]
            weighted += counts[level] * math.log(float(counts[level]))
        scores[level + min(step, 0)] += math.log(number) - weighted / number


@kernel
def kapur(counts: Table) -> float:
    low, high = occupied_range(counts)
    scores = np.zeros(LEVELS)
    _add_entropies(counts, low, high, 1, scores)
    _add_entropies(counts, high, low, -1, scores)
    return best_level(scores, low, high)


@kernel
def yen(counts: Table) -> float:
    low, high = occupied_range(counts)
    scores = np.empty(LEVELS)
    number = squares = 0.0
    for level in range(low, high):
        number += counts[level]
        squares += float(counts[level]) ** 2
        scores[level] = number * number / squares
    number = squares = 0.0
    for level in range(high, low, -1):
        number += counts[level]
        squares += float(counts[level]) ** 2
        scores[level - 1] *= number * number / squares
    return best_level(scores, low, high)


@helper
def _fuzziness(counts: Table, entropy_by_distance: np.ndarray, first: int, last: int, centre: int) -> float:
    fuzziness = 0.0
    for level in range(first, last + 1):
        fuzziness += counts[level] * entropy_by_distance[abs(level - centre)]
    return fuzziness


@kernel
def huang(counts: Table) -> float:
    low, high = occupied_range(counts)
    number, total = running_sums(counts)
    entropy_by_distance = np.zeros(LEVELS)
    for distance in range(1, high - low + 1):
        membership = 1 / (1 + distance / (high - low))
        entropy_by_distance[distance] = -membership * math.log(membership) - (1 - membership) * math.log(
            1 - membership
        )
    scores = np.zeros(LEVELS)
    for outer, end, step in ((low, high, 1), (high, low, -1)):
        centre, fuzziness = -1, 0.0
        for level in range(outer, end, step):
            first, last = min(outer, level), max(outer, level)
            mean = min(max(int(class_mean(number, total, first, last) + 0.5), first), last)
            if mean == centre:  # only the new level has to be added
                fuzziness += counts[level] * entropy_by_distance[abs(level - centre)]
            else:
                centre, fuzziness = mean, _fuzziness(counts, entropy_by_distance, first, last, mean)
            scores[level + min(step, 0)] -= fuzziness
    return best_level(scores, low, high)
