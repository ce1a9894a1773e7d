"""The pictures that settings lay over a frame, such as `mask` and `flat_field`."""

from __future__ import annotations

from typing import Any

from edgethresh.errors import EdgethreshError, SettingError
from edgethresh.lazy import np
from edgethresh.pictures.arrays import check_image
from edgethresh.pictures.geometry import Geometry
from edgethresh.pictures.luma import luma_of
from edgethresh.pictures.view import Decoding


def load_overlay(name: str, picture: Any, decoding: Decoding) -> np.ndarray:
    """Returns the picture that the setting `name` names or holds, in grey and at its own depth."""
    from edgethresh.kernels.runtime.workspace import Workspace

    order = decoding.order
    if isinstance(picture, str):
        from edgethresh.files.reading import read_image

        try:
            picture, order = read_image(picture), "bgr"
        except (EdgethreshError, OSError, ValueError) as error:
            raise SettingError(f"{name}: {error}", name) from None
    elif picture.dtype.kind in "bi":
        picture = picture.astype(np.float32)
    picture = check_image(picture, name)
    return picture if picture.ndim == 2 else luma_of(picture, decoding.luma, order, Workspace())


def check_size(name: str, overlay: np.ndarray, geometry: Geometry) -> None:
    """Refuses an upright overlay that is not of the upright frame's size."""
    if overlay.shape != geometry.shape:
        sizes = "{}x{} but the picture is {}x{}".format(*overlay.shape[::-1], *geometry.size)
        raise SettingError(f"{name} is {sizes}. Make it again at the picture's size.", name)
