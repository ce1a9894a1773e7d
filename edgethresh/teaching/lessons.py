"""A lesson is a picture with its labels. It scores how well a mask agrees with them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from edgethresh.errors import SettingError
from edgethresh.kernels.histogram.counting import count_jointly
from edgethresh.kernels.runtime.workspace import Workspace
from edgethresh.pictures.view import View
from edgethresh.pictures.yuv import Image
from edgethresh.pipeline.pipeline import Pipeline
from edgethresh.pipeline.recipe import Recipe, resolve
from edgethresh.state.stage import Stage
from edgethresh.steps.values import Mask
from edgethresh.teaching.labels import UNLABELLED, UNWANTED, WANTED
from edgethresh.teaching.strokes import Stroke

_RECALL_POWER = 3.5
"""A dabbed lesson scores 100 * sqrt(recall ** _RECALL_POWER * penalty * wanted area / white area)."""
_MISTAKE_COST = 5.0
"""The penalty is exp(-_MISTAKE_COST * the share of the unwanted pixels that is white)."""
_MIN_COLOUR_SPREAD = 12
"""A picture has colour if some pixel's channels differ by more than this many levels."""

LEVELS = np.arange(-1.0, 256)

Settings = dict[str, Any]


class Runner:
    """Lends the lessons one workspace, and one pipeline for as long as they ask for the same settings."""

    def __init__(self) -> None:
        self.workspace = Workspace()
        self._last: Settings = {}
        self._pipeline: Pipeline | None = None

    def pipeline(self, settings: Mapping[str, Any]) -> Pipeline:
        # Values are compared by identity, since some may be arrays.
        is_same = len(settings) == len(self._last) and all(
            settings.get(k) is v for k, v in self._last.items()
        )
        if self._pipeline is None or not is_same:
            self._pipeline = Pipeline(recipe_of(settings), self.workspace, until=Stage.CLEAN)
            self._last = dict(settings)
        return self._pipeline


@dataclass(eq=False)
class Lesson:
    image: Image
    labels: np.ndarray
    """The labels cover the working picture, after it has been rotated and cropped."""
    is_dabbed: bool
    runner: Runner
    bit_depth: int | None = None
    margin: float = 0.0
    """A threshold is scored as if it might be off by this share of its distance from the median."""
    strokes: Sequence[Stroke] = ()
    sizes: np.ndarray = field(init=False)
    """These are the numbers of wanted pixels, of unwanted pixels and of all pixels."""

    def __post_init__(self) -> None:
        labelled = [np.count_nonzero(self.labels == label) for label in (WANTED, UNWANTED)]
        self.sizes = np.array([*labelled, self.labels.size])

    def view(self, settings: Mapping[str, Any]) -> tuple[Pipeline, View]:
        """Returns the pipeline of these settings, and its view of the picture."""
        pipeline = self.runner.pipeline(settings)
        return pipeline, pipeline.view_of(self.image, self.bit_depth)

    def plane(self, settings: Mapping[str, Any]) -> np.ndarray:
        """Returns the plane before its preparation. It is valid until the workspace is used again."""
        pipeline, view = self.view(settings)
        return pipeline.plane_of(view).pixels

    def prepared_plane(self, settings: Mapping[str, Any]) -> np.ndarray:
        """Returns the plane as the method sees it. It is valid until the workspace is used again."""
        pipeline, view = self.view(settings)
        return pipeline.prepared_plane_of(view).pixels

    def mask(self, settings: Mapping[str, Any]) -> Mask:
        """Returns the mask of the working picture. It is valid until the workspace is used again."""
        pipeline, view = self.view(settings)
        return pipeline.mask_of(view)[1]

    def counts_above(self, plane: np.ndarray) -> np.ndarray:
        """Counts, like `sizes`, the pixels above each level from -1 to 255. The shape is (3, 257)."""
        joint = self.runner.workspace.buffer("labelled counts", (256, 256), np.int64)
        count_jointly(self.labels, plane, None, joint)
        counts = np.array([joint[WANTED], joint[UNWANTED], joint[[WANTED, UNLABELLED, UNWANTED]].sum(axis=0)])
        return self.sizes[:, None] - np.pad(counts.cumsum(axis=1), ((0, 0), (1, 0)))

    def counts_white(self, settings: Mapping[str, Any]) -> np.ndarray:
        """Counts, like `sizes`, the white pixels of the mask that these settings give."""
        return self.counts_above(self.mask(settings).pixels)[:, 128]

    def scores_by_level(self, above: np.ndarray) -> np.ndarray:
        """Returns the score of each threshold in `LEVELS`, given `counts_above`."""
        background = LEVELS[np.argmax(above[2] <= self.sizes[2] / 2)]
        margin = self.margin * np.abs(LEVELS - background)
        cuts = LEVELS + margin, LEVELS - margin, LEVELS - margin
        return self.score(
            np.array([np.interp(cut, LEVELS, row) for cut, row in zip(cuts, above, strict=True)])
        )

    def score_of(self, settings: Mapping[str, Any]) -> float:
        mask = self.mask(settings)
        level = (
            mask.threshold.value if mask.threshold else 127.5 if settings.get("method") == "colour" else None
        )
        if level is None or not self.margin:  # the margin can be tested only on a single threshold
            return float(self.score(self.counts_above(mask.pixels)[:, 128])) * (1 - self.margin / 2)
        above = self.counts_above(mask.plane.pixels)
        if settings.get("invert"):
            above, level = mirrored(above), 254 - level
        return float(np.interp(level, LEVELS, self.scores_by_level(above)))

    def score(self, white: np.ndarray) -> np.ndarray:
        """Scores a mask from 0 to 100, given its counts like `sizes` along the first axis.

        For full labels the score is the F-measure. Dabs leave most false objects unlabelled, so there the
        mask should cover the wanted dabs, miss the others, and be small.
        """
        (true_positives, false_positives, area), (wanted, unwanted, _) = white, self.sizes
        if not wanted:
            return 100 / (1 + 200 * false_positives / max(unwanted, 1))
        if not self.is_dabbed:
            return 200 * true_positives / (true_positives + false_positives + wanted)
        penalty = np.exp(-_MISTAKE_COST * false_positives / max(unwanted, 1))
        return 100 * np.sqrt(
            (true_positives / wanted) ** _RECALL_POWER * penalty * wanted / np.maximum(area, 1)
        )


def count_contradicted(lessons: Sequence[Lesson], settings: Mapping[str, Any], share: float = 0.3) -> int:
    """Returns the number of strokes on which the masks of these settings are wrong by over this share."""
    masks = ((lesson, lesson.mask(settings).pixels) for lesson in lessons if lesson.strokes)
    return sum(stroke.wrong_share(mask) > share for lesson, mask in masks for stroke in lesson.strokes)


def mirrored(above: np.ndarray) -> np.ndarray:
    """Converts a plane's `counts_above` to that of its negative."""
    return above[:, :1] - above[:, ::-1]


def colours_of(lessons: Sequence[Lesson], kept: Mapping[str, Any]) -> dict[Lesson, np.ndarray]:
    """Returns each picture in 8-bit BGR. It is empty if one has a single channel, or none has any colour."""
    if any(lesson.image.ndim == 2 for lesson in lessons):
        return {}
    colours = {lesson: lesson.view(kept)[1].to_8_bit() for lesson in lessons}
    has_colour = any((np.ptp(bgr[::4, ::4], axis=2) > _MIN_COLOUR_SPREAD).any() for bgr in colours.values())
    return colours if has_colour else {}


def recipe_of(settings: Mapping[str, Any]) -> Recipe:
    return resolve(settings.get("method"), {name: v for name, v in settings.items() if name != "method"})


def is_allowed(settings: Mapping[str, Any], kept: Mapping[str, Any]) -> bool:
    """Returns whether `settings` are valid together with the user's `kept` ones, and change none of those."""
    if any(kept.get(name, value) != value for name, value in settings.items()):
        return False
    try:
        recipe_of({**settings, **kept})
    except SettingError:
        return False
    return True


def mean_score(lessons: Sequence[Lesson], scores: Iterable[np.ndarray]) -> np.ndarray:
    """Averages each option's score over the lessons.

    A dabbed lesson's scores have no absolute scale, so its best option counts as 100.
    """
    scaled = [
        score * 100 / max(score.max(), 1e-9) if lesson.is_dabbed and lesson.sizes[0] else score
        for lesson, score in zip(lessons, scores, strict=True)
    ]
    return np.mean(scaled, axis=0)
