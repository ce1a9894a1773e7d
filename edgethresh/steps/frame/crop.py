"""Limits the work to a region of interest, so that nothing outside it costs time or sways the threshold."""

from dataclasses import replace

from edgethresh.errors import SettingError
from edgethresh.pictures.geometry import Geometry
from edgethresh.settings.declaring import wholes
from edgethresh.steps.step import Framing

_MAX_SIDE = 1 << 20


class Crop(Framing):
    group = "before"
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

    def adjust(self, geometry: Geometry) -> Geometry:
        assert self.roi
        (x, y, width, height), (frame_width, frame_height) = self.roi, geometry.size
        if x + width > frame_width or y + height > frame_height:
            raise SettingError(
                f"roi {self.roi} (x, y, width, height) reaches outside the {frame_width}x{frame_height} "
                "picture. Move it or make it smaller.",
                "roi",
            )
        return replace(geometry, roi=(x, y, width, height))
