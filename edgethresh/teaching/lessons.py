"""A picture with its labels, and how well a mask agrees with them."""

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
from edgethresh.teaching.labels import UNSAID, UNWANTED, WANTED

_RECALL_POWER = 3.5
_MISTAKE_COST = 5.0
_TINTED = 12

LEVELS = np.arange(-1.0, 256)


@dataclass(eq=False)
class Lesson:
    image: Image
    labels: np.ndarray
    """Of the part of the picture that the kept settings leave."""
    is_dabbed: bool
    workspace: Workspace
    bit_depth: int | None = None
    room: float = 0.0
    """A cut must do as well when it is moved by this share of its distance from the ground."""
    sizes: np.ndarray = field(init=False)
    """How many pixels are wanted, are not wanted, and there are."""

    def __post_init__(self) -> None:
        said = [np.count_nonzero(self.labels == label) for label in (WANTED, UNWANTED)]
        self.sizes = np.array([*said, self.labels.size])

    def view(self, settings: Mapping[str, Any]) -> tuple[Pipeline, View]:
        """Returns the pipeline of these settings, and its view of the picture."""
        pipeline = Pipeline(recipe_of(settings), self.workspace, until=Stage.CLEAN)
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
        """(3, 257): like `sizes`, of the pixels above each level from -1 on."""
        joint = self.workspace.buffer("labelled counts", (256, 256), np.int64)
        count_jointly(self.labels, plane, None, joint)
        counts = np.array([joint[WANTED], joint[UNWANTED], joint[[WANTED, UNSAID, UNWANTED]].sum(axis=0)])
        return self.sizes[:, None] - np.pad(counts.cumsum(axis=1), ((0, 0), (1, 0)))

    def counts_white(self, settings: Mapping[str, Any]) -> np.ndarray:
        """Like `sizes`, of the white pixels of a recipe's mask."""
        return self.counts_above(self.mask(settings).pixels)[:, 128]

    def merits_by_level(self, above: np.ndarray) -> np.ndarray:
        """Of each cut, given `counts_above`."""
        ground = LEVELS[np.argmax(above[2] <= self.sizes[2] / 2)]
        room = self.room * np.abs(LEVELS - ground)
        cuts = LEVELS + room, LEVELS - room, LEVELS - room
        return self.merit(
            np.array([np.interp(cut, LEVELS, row) for cut, row in zip(cuts, above, strict=True)])
        )

    def merit_of(self, settings: Mapping[str, Any]) -> float:
        mask = self.mask(settings)
        level = (
            mask.threshold.value if mask.threshold else 127.5 if settings.get("method") == "colour" else None
        )
        if level is None or not self.room:  # with no single cut, the room cannot be seen
            return float(self.merit(self.counts_above(mask.pixels)[:, 128])) * (1 - self.room / 2)
        above = self.counts_above(mask.plane.pixels)
        if settings.get("invert"):
            above, level = mirrored(above), 254 - level
        return float(np.interp(level, LEVELS, self.merits_by_level(above)))

    def merit(self, white: np.ndarray) -> np.ndarray:
        """0 to 100, given counts like `sizes` along the first axis. For a full mask it is the F-measure.

        Dabs leave most false objects unseen. So the mask should cover the wanted dabs, miss the others, and
        be small.
        """
        (found, mistaken, area), (wanted, unwanted, _) = white, self.sizes
        if not wanted:
            return 100 / (1 + 200 * mistaken / max(unwanted, 1))
        if not self.is_dabbed:
            return 200 * found / (found + mistaken + wanted)
        clean = np.exp(-_MISTAKE_COST * mistaken / max(unwanted, 1))
        return 100 * np.sqrt((found / wanted) ** _RECALL_POWER * clean * wanted / np.maximum(area, 1))


def mirrored(above: np.ndarray) -> np.ndarray:
    """`counts_above` of the plane's negative."""
    return above[:, :1] - above[:, ::-1]


def colours_of(lessons: Sequence[Lesson], kept: Mapping[str, Any]) -> dict[Lesson, np.ndarray]:
    """Each picture in 8-bit BGR. Empty if one has a single channel, or if none has any colour."""
    if any(lesson.image.ndim == 2 for lesson in lessons):
        return {}
    colours = {lesson: lesson.view(kept)[1].to_8_bit() for lesson in lessons}
    return colours if any((np.ptp(bgr[::4, ::4], axis=2) > _TINTED).any() for bgr in colours.values()) else {}


def recipe_of(settings: Mapping[str, Any]) -> Recipe:
    return resolve(settings.get("method"), {name: v for name, v in settings.items() if name != "method"})


def is_allowed(settings: Mapping[str, Any], kept: Mapping[str, Any]) -> bool:
    if any(kept.get(name, value) != value for name, value in settings.items()):
        return False
    try:
        recipe_of({**settings, **kept})
    except SettingError:
        return False
    return True


def mean_merit(lessons: Sequence[Lesson], merits: Iterable[np.ndarray]) -> np.ndarray:
    """Of each option. A dabbed lesson's merits have no unit, so its best option counts as 100."""
    scaled = [
        merit * 100 / max(merit.max(), 1e-9) if lesson.is_dabbed and lesson.sizes[0] else merit
        for lesson, merit in zip(lessons, merits, strict=True)
    ]
    return np.mean(scaled, axis=0)
