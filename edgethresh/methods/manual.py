"""Thresholds that the user sets."""

import numpy as np

from edgethresh.methods.cut import Cut


def fixed(counts: np.ndarray, threshold: float) -> Cut:
    return Cut((threshold,))


def band(counts: np.ndarray, low: float, high: float) -> Cut:
    return Cut((low, high))
