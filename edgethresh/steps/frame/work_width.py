"""Scales the frame to a fixed width, so that one recipe suits every resolution."""

import math
from dataclasses import replace

from edgethresh.errors import SettingError
from edgethresh.pictures.geometry import Geometry
from edgethresh.settings.declaring import whole
from edgethresh.steps.step import Framing

_MAX_ENLARGED_PIXELS = 1 << 27


class WorkWidth(Framing):
    group = "before"
    work_width = whole(
        None,
        "Scale the frame to this width before any work. The mask and the measurements come back at full "
        "size, while sizes such as window and min_area count the scaled pixels.",
        8,
        16384,
        slider=(160, 1280),
        of_camera=True,
    )

    def is_on(self) -> bool:
        return self.work_width is not None

    def adjust(self, geometry: Geometry) -> Geometry:
        assert self.work_width
        scaled = replace(geometry, zoom=self.work_width / geometry.size[0])
        if scaled.zoom > 1 and math.prod(scaled.work_shape) > _MAX_ENLARGED_PIXELS:
            sizes = "{}x{} picture to {}x{}".format(*geometry.box[2:], *scaled.work_shape[::-1])
            raise SettingError(f"work_width would enlarge the {sizes}. Make it smaller.", "work_width")
        return scaled
