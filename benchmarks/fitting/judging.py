"""Makes masks with one form of `auto` and given constants, and scores them."""

from functools import cache
from statistics import fmean

import cv2
import numpy as np

import edgethresh as et
from benchmarks import drawn_scenes as drawn
from benchmarks import public_data as data
from benchmarks.fitting.worn_pages import worn_parts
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
    """Holds a picture with labels: 255 on objects, 0 on the background and 128 where nothing is scored."""

    def __init__(self, grey, labels, is_dark=True):
        self.grey, self.is_dark = np.ascontiguousarray(grey), is_dark
        self._objects, self._scored = (np.uint8(255) * each for each in (labels == 255, labels != 128))
        self._area = cv2.countNonZero(self._objects)

    def f_measure(self, mask):
        found = ~mask if self.is_dark else mask
        total = cv2.countNonZero(found & self._scored) + self._area
        return 200 * cv2.countNonZero(found & self._objects) / total if total else 100.0

    def tidiness(self, mask):
        """Returns 100 if the mask has as many pieces and holes as the labels. The F-measure misses that."""
        found = ~mask if self.is_dark else mask
        ours, true = (
            sum(cv2.connectedComponents(side)[0] for side in (each, ~each)) for each in (found, self._objects)
        )
        return 100 / (1 + abs(ours - true) / 4)


def drawn_scenes(kind, count):
    """Returns the first scenes of a kind, some as negatives. `make quality` uses seeds from 1000 on."""
    return [
        Labelled(255 - grey, labels, False) if drawn.is_also_bright(kind, seed) else Labelled(grey, labels)
        for seed, (grey, labels) in enumerate(drawn.scenes(kind, range(count)))
    ]


def worn_pages(pages):
    """Returns worn parts of every second page."""
    return [
        Labelled(*part)
        for seed, (_, grey, truth) in enumerate(pages[::2])
        for part in worn_parts(grey, ~truth, seed)
    ]


def mean_shortfall(scores, floors):
    """Returns by how much the scores are under their floors, on average."""
    return np.maximum(np.subtract(floors, scores), 0).mean()


def mean_f(scenes, mask_of):
    return fmean(scene.f_measure(mask_of(scene)) for scene in scenes)


def steadiness(folder):
    """Returns a function that scores a maker of masks by the per cent of still pixels that never flip."""
    clips = [
        [et.to_grey(frame) for frame in list(data.clip(folder, name))[100:340:15]]
        for name in data.FIXED_CAMERAS
    ]
    return lambda mask_of: 100 - fmean(data.flicker(clip, list(map(mask_of, clip))) for clip in clips)
