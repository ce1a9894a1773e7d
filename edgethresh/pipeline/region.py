"""The region of interest, and the pictures that settings lay over a frame."""

from typing import Any

import numpy as np

from edgethresh.errors import EdgethreshError, SettingError
from edgethresh.kernels.runtime.workspace import Workspace
from edgethresh.pipeline.arrays import check_image
from edgethresh.pipeline.colour import luma_of
from edgethresh.pipeline.recipe import Recipe

Region = tuple[slice, slice]


def region_of(roi: tuple[int, int, int, int] | None, shape: tuple[int, ...]) -> Region:
    x, y, width, height = roi or (0, 0, shape[1], shape[0])
    if x + width > shape[1] or y + height > shape[0]:
        raise SettingError(
            f"roi {roi} (x, y, width, height) reaches outside the {shape[1]}x{shape[0]} picture. "
            "Move it or make it smaller.",
            "roi",
        )
    return slice(y, y + height), slice(x, x + width)


def fill_outside(plane: np.ndarray, region: Region, value: float) -> None:
    rows, columns = region
    plane[: rows.start] = plane[rows.stop :] = value
    plane[rows, : columns.start] = plane[rows, columns.stop :] = value


def load_overlay(recipe: Recipe, name: str) -> np.ndarray | None:
    """The grey picture that a setting names or holds, in its own depth."""
    picture: Any = recipe.values.get(name)
    if picture is None:
        return None
    if isinstance(picture, str):
        from edgethresh.files.reading import read_image

        try:
            picture, order = read_image(picture), "bgr"
        except (EdgethreshError, OSError, ValueError) as error:
            raise SettingError(f"{name}: {error}", name) from None
    else:
        order = recipe["order"]
        if picture.dtype.kind in "bi":
            picture = picture.astype(np.float32)
    picture = check_image(picture, name)
    return picture if picture.ndim == 2 else luma_of(picture, recipe["luma"], order, Workspace())


def check_fits(overlay: np.ndarray, name: str, shape: tuple[int, ...]) -> None:
    if overlay.shape != shape:
        raise SettingError(
            f"{name} is {overlay.shape[1]}x{overlay.shape[0]} but the picture is {shape[1]}x{shape[0]}. "
            "Make it again at the picture's size.",
            name,
        )
