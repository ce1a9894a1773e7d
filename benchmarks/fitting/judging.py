"""Masks from a form of `auto` with given constants, and their scores."""

from functools import cache
from statistics import fmean

import cv2
import numpy as np

import edgethresh as et
from benchmarks import public_data as data
from edgethresh.kernels.runtime.workspace import Workspace
from edgethresh.methods.job import Job


@cache
def _workspace(shape):
    return Workspace()


def mask_by(form, grey, *arguments):
    job = Job(grey, np.empty_like(grey), _workspace(grey.shape))
    form(job, *arguments).decide()
    return job.out


class Labelled:
    """A picture whose labels are 255 on things, 0 on the ground and 128 where nothing is scored."""

    def __init__(self, grey, labels, is_dark=True):
        self.grey, self.is_dark = np.ascontiguousarray(grey), is_dark
        self._things, self._scored = (np.uint8(255) * each for each in (labels == 255, labels != 128))
        self._area = cv2.countNonZero(self._things)

    def f_measure(self, mask):
        found = ~mask if self.is_dark else mask
        total = cv2.countNonZero(found & self._scored) + self._area
        return 200 * cv2.countNonZero(found & self._things) / total if total else 100.0

    def tidiness(self, mask):
        """100 if the mask has as many pieces and holes as the labels, which the F-measure hardly notices."""
        found = ~mask if self.is_dark else mask
        ours, true = (
            sum(cv2.connectedComponents(side)[0] for side in (each, ~each)) for each in (found, self._things)
        )
        return 100 / (1 + abs(ours - true) / 4)


def mean_f(scenes, mask_of):
    return fmean(scene.f_measure(mask_of(scene)) for scene in scenes)


def steadiness(folder):
    """Gives a function from a maker of masks to the per cent of still pixels that keep their colour."""
    clips = [
        [et.to_grey(frame) for frame in list(data.clip(folder, name))[100:340:15]]
        for name in data.FIXED_CAMERAS
    ]
    return lambda mask_of: 100 - fmean(data.flicker(clip, list(map(mask_of, clip))) for clip in clips)
