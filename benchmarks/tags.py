"""Checks whether the AprilTags that are found in a grey photograph are still found in its mask."""

from statistics import fmean

import numpy as np
from pupil_apriltags import Detector

from benchmarks.public_data import read_grey


class TagFinder(Detector):
    def __init__(self, folder):
        super().__init__(families="tag36h11", quad_decimate=1.0)
        greys = map(read_grey, sorted(folder.glob("apriltag/*.jpg")))
        self._photographs = [(grey, self._centres(grey)) for grey in greys]
        self.count = sum(len(centres) for _, centres in self._photographs)

    def __del__(self):
        """Does nothing, because the library's own clean-up can crash the process."""

    def _centres(self, picture):
        return [tag.center for tag in self.detect(picture)]

    def share_found(self, mask_of):
        """Returns the percentage of the tags that are still found in the masks."""
        return 100 * fmean(
            any(np.hypot(*(centre - other)) < 4 for other in found)
            for grey, centres in self._photographs
            for found in [self._centres(mask_of(grey))]
            for centre in centres
        )
