"""Draws a lesson for the page, upright as the recipe turns it: its picture, its paint and its result."""

from edgethresh.lazy import cv2, np
from edgethresh.pipeline.recipe import Recipe
from edgethresh.service.tuning.lessons import Lesson
from edgethresh.web.pictures import binarizer_of, jpeg_of, upright_geometry

# Each colour is blue, green, red and opacity. The first two are those of the page's brushes.
_WANTED, _UNWANTED = (192, 219, 61, 180), (141, 77, 255, 180)
_FOUND, _OUTLINE = (60, 225, 255, 80), (60, 225, 255, 255)


def picture_jpeg(lesson: Lesson, recipe: Recipe) -> bytes:
    return jpeg_of(lesson.picture, lesson.bit_depth, recipe)


def paint_png(lesson: Lesson, recipe: Recipe) -> bytes:
    from edgethresh.teaching.labels import UNWANTED, WANTED

    palette = np.zeros((256, 4), np.uint8)
    palette[[WANTED, UNWANTED]] = _WANTED, _UNWANTED
    return _png(palette[upright_geometry(recipe, lesson.size).upright(lesson.labels())])


def result_png(lesson: Lesson, recipe: Recipe) -> bytes:
    """Tints and outlines what the recipe finds in the lesson's own picture."""
    mask = binarizer_of(recipe)(lesson.picture, still=True, bit_depth=lesson.bit_depth).mask
    found = (mask > 0).view(np.uint8)
    inside = cv2.erode(found, np.ones((3, 3), np.uint8), iterations=1 + max(mask.shape) // 1000)
    return _png(np.array([(0, 0, 0, 0), _OUTLINE, _FOUND], np.uint8)[cv2.add(found, inside).astype(np.intp)])


def _png(layer: "np.ndarray") -> bytes:
    return cv2.imencode(".png", layer)[1].tobytes()
