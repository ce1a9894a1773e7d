"""Decides whether a few strokes are too little evidence to improve on a simple recipe.

They cannot be cross-validated, and a network would fit them too closely: given one dab on a gear's body, it
leaves out the teeth.
"""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from edgethresh.pictures.colours import Colours
from edgethresh.pictures.yuv import YuvImage
from edgethresh.teaching.lessons import Lesson, Settings, count_contradicted

_MIN_DABS = 3
"""Less paint than this many dabs never teaches a network."""
_AMPLE_STROKES = 16
"""This many strokes, on two pictures or more, are enough for cross-validation."""
_LIGHTS = ((0.6, 0.6, 0.6), (1.3, 1.3, 1.3), (0.88, 1, 1.08), (1.12, 1, 0.92))
"""These gains of the three channels make a picture darker, brighter, warmer and cooler."""
_MIN_OVERLAP = 0.75
"""A mask is steady if its intersection over union with the mask in each other light is at least this."""


def is_enough(simple: Settings, lessons: Sequence[Lesson]) -> bool:
    """Returns whether to keep the simple recipe without trying a network."""
    if not all(lesson.is_dabbed for lesson in lessons):
        return False
    dabs = [stroke.length_in_dabs(each.labels.shape[1]) for each in lessons for stroke in each.strokes]
    if len(lessons) > 1 and len(dabs) >= _AMPLE_STROKES:
        return False
    if sum(dabs) < _MIN_DABS:
        return True
    with_objects = (lesson for lesson in lessons if lesson.sizes[0])
    return not count_contradicted(lessons, simple) and all(_is_steady(simple, each) for each in with_objects)


def _is_steady(recipe: Settings, lesson: Lesson) -> bool:
    """Returns whether the recipe finds much the same in other light."""
    image, usual = lesson.image, lesson.mask(recipe).pixels > 0
    if isinstance(image, YuvImage):
        image = Colours(image, lesson.runner.workspace).to_bgr()
    for gains in _LIGHTS:
        relit = cv2.multiply(image, np.array([*gains, 1.0]))
        found = replace(lesson, image=relit).mask(recipe).pixels > 0
        if np.count_nonzero(found & usual) < _MIN_OVERLAP * np.count_nonzero(found | usual):
            return False
    return True
