"""A frame as the page gets it. OpenCV and the kernels load on first use, after the server is up."""

import json
import math
import struct
from typing import TYPE_CHECKING, Any

from edgethresh.lazy import cv2
from edgethresh.pictures.geometry import Geometry, Size
from edgethresh.pictures.view import View
from edgethresh.pictures.yuv import Image
from edgethresh.pipeline.recipe import Recipe
from edgethresh.pipeline.stages import MEASURES
from edgethresh.service.control import Snapshot
from edgethresh.state.stage import Stage
from edgethresh.state.stream import StreamState

if TYPE_CHECKING:
    from edgethresh.pipeline.binarizer import Binarizer
    from edgethresh.results.result import Result

_PICTURE_SIDE = 1280
_JPEG_QUALITY = 75


def mask_png(result: "Result") -> bytes:
    from edgethresh.files.writing import encode

    picture = result.picture()
    return encode(picture, bilevel=result.classes == 2 and picture.ndim == 2)


def packet(status: dict[str, Any], snapshot: Snapshot | None) -> bytes:
    """Returns the size of a JSON header, the header, then the picture as JPEG and its mask as PNG, if any."""
    header: dict[str, Any] = {"status": status}
    picture = mask = b""
    if snapshot:
        picture = jpeg_of(snapshot.frame.image, snapshot.frame.bit_depth, snapshot.recipe)
        mask = mask_png(snapshot.result)
        header["frame"] = {
            "record": snapshot.result.record(),
            "roi": snapshot.recipe.given.get("roi"),
            "region": snapshot.geometry.roi,
            "isColour": snapshot.frame.image.ndim == 3,
            "pictureSize": len(picture),
            "histogram": cv2.calcHist([snapshot.plane], [0], None, [256], (0, 256))
            .ravel()
            .astype(int)
            .tolist(),
            "levels": [round(255 * share, 3) for share in snapshot.result.normalized],
            "measured": _measured(snapshot.result),
        }
    text = json.dumps(header).encode()
    return b"".join((struct.pack("<I", len(text)), text, picture, mask))


def binarizer_of(recipe: Recipe) -> "Binarizer":
    """Returns a binarizer for trials beside the capture loop. It keeps to one thread."""
    from edgethresh.pipeline.binarizer import Binarizer

    settings: dict[str, Any] = recipe.given | {"method": recipe.method.name, "threads": 1}
    return Binarizer(**settings)


def _measured(result: "Result") -> list[dict[str, Any]]:
    shown = []
    for name, measure in MEASURES.items():
        if found := getattr(result.measurements, name, None):
            words, marks = measure.show(found) if found.valid else ("none", [])
            shown.append({"words": f"{name.capitalize()}: {words}", "marks": marks})
    return shown


def upright_geometry(recipe: Recipe, camera_size: Size) -> Geometry:
    """Returns how the recipe turns a frame, even one that its region does not fit."""
    geometry = Geometry(camera_size)
    for step in recipe.stages[Stage.TURN]:
        geometry = step.adjust(geometry)
    return geometry


def jpeg_of(image: Image, bit_depth: int | None, recipe: Recipe) -> bytes:
    """Returns the whole upright frame as a JPEG, shrunk if it is large."""
    from edgethresh.kernels.runtime.workspace import Workspace

    whole = upright_geometry(recipe, (image.shape[1], image.shape[0]))
    picture = View(image, whole, recipe.decoding, Workspace(), StreamState(), bit_depth).to_8_bit()
    if (shrink := math.ceil(max(picture.shape) / _PICTURE_SIDE)) > 1:
        size = [math.ceil(side / shrink) for side in picture.shape[1::-1]]
        picture = cv2.resize(picture, size, interpolation=cv2.INTER_AREA)
    return cv2.imencode(".jpg", picture, (cv2.IMWRITE_JPEG_QUALITY, _JPEG_QUALITY))[1].tobytes()
