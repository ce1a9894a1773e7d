"""Draws a lesson for the page, upright as the recipe turns it: its picture, its paint and its result."""

from edgethresh.lazy import cv2, np
from edgethresh.pipeline.recipe import Recipe
from edgethresh.service.tuning.lessons import Lesson
from edgethresh.web.pictures import binarizer_of, jpeg_of, upright_geometry

# Each colour is blue, green, red and opacity. The first two are those of the page's brushes.
_WANTED, _UNWANTED = (192, 219, 61, 180), (141, 77, 255, 180)
_FOUND, _OUTLINE, _SHADOW = (60, 225, 255, 90), (60, 225, 255, 255), (0, 0, 0, 170)


def picture_jpeg(lesson: Lesson, recipe: Recipe) -> bytes:
    return jpeg_of(lesson.picture, lesson.bit_depth, recipe)


def paint_png(lesson: Lesson, recipe: Recipe) -> bytes:
    from edgethresh.teaching.labels import UNWANTED, WANTED

    palette = np.zeros((256, 4), np.uint8)
    palette[[WANTED, UNWANTED]] = _WANTED, _UNWANTED
    labels = lesson.labels()
    if np.count_nonzero(labels == UNWANTED) > labels.size / 2:  # it would hide the picture
        palette[UNWANTED, 3] //= 4
    return _png(palette[upright_geometry(recipe, lesson.size).upright(labels)])


def result_png(lesson: Lesson, recipe: Recipe) -> bytes:
    """Tints and outlines what the recipe finds in the lesson's own picture.

    The outline has a shadow, so that it shows on a yellow scene too.
    """
    mask = binarizer_of(recipe)(lesson.picture, still=True, bit_depth=lesson.bit_depth).mask
    found = (mask > 0).view(np.uint8)
    pen = np.ones((3 + 2 * (max(mask.shape) // 1000),) * 2, np.uint8)
    depth = np.sum([cv2.dilate(found, pen), found, cv2.erode(found, pen)], axis=0, dtype=np.uint8)
    return _png(np.array([(0, 0, 0, 0), _SHADOW, _OUTLINE, _FOUND], np.uint8)[depth])


def _png(layer: "np.ndarray") -> bytes:
    return cv2.imencode(".png", layer)[1].tobytes()
