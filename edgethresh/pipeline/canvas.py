"""The array that a method writes to, and how that becomes the answer for the whole frame."""

from typing import Any

import numpy as np

from edgethresh.pictures.arrays import check_out, has_adjacent_columns
from edgethresh.pictures.geometry import Geometry
from edgethresh.pictures.resizing import resize_nearest
from edgethresh.pictures.view import View
from edgethresh.steps.values import Plane


class Canvas:
    """The method writes to `working`. That is a part of `answer` itself wherever the kernels allow it."""

    __slots__ = ("_is_scratch", "answer", "working")

    def __init__(self, out: Any, dtype: type, plane: Plane, view: View) -> None:
        """`out` is the caller's array for the whole upright frame, or None for a new one."""
        geometry = view.geometry
        self.answer: np.ndarray
        if out is None:
            self.answer, self._is_scratch = np.empty(geometry.shape, dtype), geometry.is_scaled
        else:
            self.answer = check_out(out, geometry.shape, dtype)
            is_plain = type(out) is np.ndarray and has_adjacent_columns(out)
            self._is_scratch = geometry.is_scaled or not is_plain or np.may_share_memory(out, plane.pixels)
        if self._is_scratch:
            self.working = view.scratch("canvas", dtype)
        else:
            self.working = self.answer[geometry.region] if geometry.roi else self.answer

    def finish(self, geometry: Geometry, outside: float) -> np.ndarray:
        """Returns the whole frame's answer, which holds the value `outside` beyond the region of interest."""
        answer = self.answer
        if geometry.is_scaled:
            resize_nearest(self.working, answer[geometry.region])
        elif self._is_scratch:
            answer[geometry.region] = self.working
        if geometry.roi:
            rows, columns = geometry.region
            answer[: rows.start] = answer[rows.stop :] = outside
            answer[rows, : columns.start] = answer[rows, columns.stop :] = outside
        return answer
