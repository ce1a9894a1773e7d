"""A frame as the page gets it. OpenCV and the kernels load on first use, after the server is up."""

import base64
import json
import math
import struct
import time
from functools import partial
from typing import TYPE_CHECKING, Any

from edgethresh.errors import EdgethreshError
from edgethresh.lazy import cv2
from edgethresh.methods.method import Method
from edgethresh.pictures.view import View
from edgethresh.pipeline.recipe import settings_of
from edgethresh.pipeline.stages import MEASURES
from edgethresh.service.control import Snapshot
from edgethresh.state.stream import StreamState

if TYPE_CHECKING:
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
        picture, mask = jpeg_of(snapshot), mask_png(snapshot.result)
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


def try_method(snapshot: Snapshot, method: type[Method]) -> dict[str, Any]:
    """Returns the mask and the time that switching to `method` would give on this frame."""
    from edgethresh.pipeline.binarizer import Binarizer

    now, then, given = snapshot.recipe.settings, settings_of(method), snapshot.recipe.given
    settings = {name: given[name] for name in given if now[name] == then.get(name)}
    settings.update(method=method.name, threads=1)
    try:
        binarizer = Binarizer(**settings)
        run = partial(binarizer, snapshot.frame.image, still=True, bit_depth=snapshot.frame.bit_depth)
        run()  # the first call also allocates
        started = time.thread_time()  # this thread gives way to others, so the clock would mislead
        result = run()
        processor_ms = 1000 * (time.thread_time() - started)
    except EdgethreshError as error:
        return {"method": method.name, "error": str(error)}
    return {"method": method.name, "ms": processor_ms, "png": base64.b64encode(mask_png(result)).decode()}


def _measured(result: "Result") -> list[dict[str, Any]]:
    shown = []
    for name, measure in MEASURES.items():
        if found := getattr(result.measurements, name, None):
            words, marks = measure.show(found) if found.valid else ("none", [])
            shown.append({"words": f"{name.capitalize()}: {words}", "marks": marks})
    return shown


def jpeg_of(snapshot: Snapshot) -> bytes:
    """Returns the whole upright frame as a JPEG, shrunk if it is large."""
    from edgethresh.kernels.runtime.workspace import Workspace

    frame, whole, decoding = snapshot.frame, snapshot.geometry.whole(), snapshot.recipe.decoding
    picture = View(frame.image, whole, decoding, Workspace(), StreamState(), frame.bit_depth).to_8_bit()
    if (shrink := math.ceil(max(picture.shape) / _PICTURE_SIDE)) > 1:
        size = [math.ceil(side / shrink) for side in picture.shape[1::-1]]
        picture = cv2.resize(picture, size, interpolation=cv2.INTER_AREA)
    return cv2.imencode(".jpg", picture, (cv2.IMWRITE_JPEG_QUALITY, _JPEG_QUALITY))[1].tobytes()
