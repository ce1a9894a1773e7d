"""The pictures that settings lay over a frame."""

from __future__ import annotations

from typing import Any

from edgethresh.errors import EdgethreshError, SettingError
from edgethresh.lazy import np
from edgethresh.pictures.arrays import check_image
from edgethresh.steps.plane.luma import Luma, luma_of
from edgethresh.workpiece import Workpiece


def load_overlay(name: str, picture: Any, luma: Luma) -> np.ndarray:
    """The grey picture that a setting names or holds, in its own depth."""
    from edgethresh.kernels.runtime.workspace import Workspace

    order = luma.order
    if isinstance(picture, str):
        from edgethresh.files.reading import read_image

        try:
            picture, order = read_image(picture), "bgr"
        except (EdgethreshError, OSError, ValueError) as error:
            raise SettingError(f"{name}: {error}", name) from None
    elif picture.dtype.kind in "bi":
        picture = picture.astype(np.float32)
    picture = check_image(picture, name)
    return picture if picture.ndim == 2 else luma_of(picture, luma.luma, order, Workspace())


def over_plane(name: str, overlay: np.ndarray, piece: Workpiece) -> np.ndarray:
    """The part of `overlay` that lies over the plane."""
    if overlay.shape != piece.shape:
        sizes = f"{overlay.shape[1]}x{overlay.shape[0]} but the picture is {piece.shape[1]}x{piece.shape[0]}"
        raise SettingError(f"{name} is {sizes}. Make it again at the picture's size.", name)
    return overlay[piece.region or ...]
