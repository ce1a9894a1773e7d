"""Keeps track of each brush stroke, so that teaching can tell which ones a mask contradicts."""

from typing import NamedTuple

import cv2
import numpy as np

from edgethresh.teaching.labels import UNWANTED, WANTED

_MAX_STROKES = 100
"""Only this many of a lesson's largest strokes of each kind are tracked."""


class Stroke(NamedTuple):
    places: np.ndarray
    """These are its pixels, as indices into the flattened working picture."""
    is_wanted: bool

    def length_in_dabs(self, width: int) -> float:
        """Returns about how many dabs would cover it, in a picture of that width."""
        rows, columns = np.divmod(self.places, width)
        return max(float(np.ptp(rows) ** 2 + np.ptp(columns) ** 2) / (2 * len(self.places)), 1.0)

    def wrong_share(self, mask: np.ndarray) -> float:
        """Returns the share of its pixels on which the mask disagrees with it."""
        white = np.count_nonzero(mask.take(self.places)) / len(self.places)
        return 1 - white if self.is_wanted else white


def strokes_in(labels: np.ndarray) -> list[Stroke]:
    """Returns the connected components of the wanted and of the unwanted labels."""
    strokes = []
    for label in (WANTED, UNWANTED):
        is_marked = labels == label
        places = np.flatnonzero(is_marked)
        numbers = cv2.connectedComponents(is_marked.view(np.uint8))[1].take(places)
        areas = np.bincount(numbers)
        largest = np.argsort(-areas, kind="stable")[: min(np.count_nonzero(areas), _MAX_STROKES)]
        strokes += [Stroke(places[numbers == number], label == WANTED) for number in largest]
    return strokes
