"""The region of interest."""

from typing import Any

from edgethresh.errors import SettingError
from edgethresh.settings.declaring import wholes
from edgethresh.steps.step import Step
from edgethresh.workpiece import Goal, Workpiece

_MAX_SIDE = 1 << 20


class Crop(Step):
    """First, so that nothing outside it costs time or has a say."""

    goal, stage, group = Goal.PLANE, "prepare", "before"
    roi = wholes(
        ("x", "y", "width", "height"),
        "Work inside this rectangle alone; the mask is black outside it.",
        0,
        _MAX_SIDE,
        of_camera=True,
    )

    def is_on(self) -> bool:
        return self.roi is not None

    def check(self) -> None:
        if self.roi and 0 in self.roi[2:]:
            raise SettingError(f"roi needs a width and a height of at least 1, not {self.roi}.", "roi")

    def size_after(self, size: tuple[int, int]) -> tuple[int, int]:
        assert self.roi
        x, y, width, height = self.roi
        if x + width > size[0] or y + height > size[1]:
            raise SettingError(
                f"roi {self.roi} (x, y, width, height) reaches outside the {size[0]}x{size[1]} picture. "
                "Move it or make it smaller.",
                "roi",
            )
        return width, height

    def run(self, piece: Workpiece) -> None:
        assert self.roi
        (x, y, *_), (width, height) = self.roi, self.size_after((piece.shape[1], piece.shape[0]))
        piece.region = slice(y, y + height), slice(x, x + width)
        piece.plane = piece.image = piece.image[piece.region]

    def for_warm_up(self, blank: object) -> dict[str, Any]:
        return self.dropped()
