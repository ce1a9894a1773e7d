"""The measurements that a recipe asks for."""

import math

import cv2
import numpy as np

from edgethresh.kernels.runtime.workspace import Workspace
from edgethresh.measurements import Blob, Blobs, Centroid, Line, Measurements
from edgethresh.pipeline.line import find_line, fit_line
from edgethresh.pipeline.recipe import Recipe
from edgethresh.pipeline.shapes import largest_shapes

Origin = tuple[int, int]

_DECIMALS = 3


def measure(
    mask: np.ndarray,
    origin: Origin,
    frame_shape: tuple[int, int],
    recipe: Recipe,
    workspace: Workspace,
) -> Measurements:
    """`mask` is the region of interest, and `origin` its (x, y) in a frame of `frame_shape` (H, W)."""
    wanted = recipe["measure"]
    return Measurements(
        _centroid(mask, origin) if "centroid" in wanted else None,
        _blobs(mask, origin, recipe["max_blobs"], workspace) if "blobs" in wanted else None,
        _line(mask, origin, frame_shape[1], recipe["line_bands"], workspace) if "line" in wanted else None,
    )


def _in_frame(x: float, y: float, origin: Origin) -> tuple[float, float]:
    return round(origin[0] + x, _DECIMALS), round(origin[1] + y, _DECIMALS)


def _centroid(mask: np.ndarray, origin: Origin) -> Centroid:
    columns, rows = (cv2.reduce(mask, axis, cv2.REDUCE_SUM, dtype=cv2.CV_32S).ravel() for axis in (0, 1))
    total = int(rows.sum())
    if not total:
        return Centroid()
    x, y = (int(sums @ np.arange(sums.size)) / total for sums in (columns, rows))
    return Centroid(True, *_in_frame(x, y, origin))


def _blobs(mask: np.ndarray, origin: Origin, limit: int, workspace: Workspace) -> Blobs:
    shapes, count = largest_shapes(mask, limit, workspace)
    left, top = origin
    largest = tuple(
        Blob(s.area, (left + s.left, top + s.top, s.width, s.height), _in_frame(s.x, s.y, origin), s.angle)
        for s in shapes
    )
    return Blobs(count > 0, count, largest)


def _line(mask: np.ndarray, origin: Origin, frame_width: int, bands: int, workspace: Workspace) -> Line:
    chain = find_line(mask, bands, workspace)
    if not chain:
        return Line()
    line = fit_line(chain)
    offset = origin[0] + line.x_at(mask.shape[0] - 1) - (frame_width - 1) / 2
    heading = 0.0 - math.degrees(math.atan(line.slope))
    points = tuple(_in_frame(stripe.x, stripe.y, origin) for stripe in chain)
    return Line(True, round(offset, _DECIMALS), round(heading, _DECIMALS), points)
