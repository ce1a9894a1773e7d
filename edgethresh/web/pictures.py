"""A frame as the page gets it. OpenCV and the kernels load on first use, after the server is up."""

import base64
import json
import math
import struct
import time
from typing import TYPE_CHECKING, Any

from edgethresh.errors import EdgethreshError
from edgethresh.methods.method import Method
from edgethresh.pipeline.recipe import Recipe, settings_of
from edgethresh.service.control import Snapshot

if TYPE_CHECKING:
    from edgethresh.result import Result

_PICTURE_SIDE = 1280
_JPEG_QUALITY = 75


def mask_png(result: "Result") -> bytes:
    from edgethresh.files.writing import encode

    picture = result.picture()
    return encode(picture, bilevel=result.classes == 2 and picture.ndim == 2)


def packet(status: dict[str, Any], snapshot: Snapshot | None, counter: "LevelCounter") -> bytes:
    """The size of a JSON header, the header, then the picture as JPEG and its mask as PNG, if any."""
    header: dict[str, Any] = {"status": status}
    picture = mask = b""
    if snapshot:
        picture, mask = _jpeg(snapshot), mask_png(snapshot.result)
        header["frame"] = {
            "record": snapshot.result.record(),
            "roi": snapshot.recipe["roi"],
            "pictureSize": len(picture),
            "histogram": counter.count(snapshot),
            "levels": [round(255 * share, 3) for share in snapshot.result.normalized],
        }
    text = json.dumps(header).encode()
    return b"".join((struct.pack("<I", len(text)), text, picture, mask))


def try_method(snapshot: Snapshot, method: Method) -> dict[str, Any]:
    """What the page would get by switching to `method`, on this frame."""
    from edgethresh.pipeline.binarizer import Binarizer

    now, then = settings_of(snapshot.recipe.method), settings_of(method)
    given = snapshot.recipe.given
    settings = {name: given[name] for name in given if now[name] == then.get(name) and name != "levels"}
    try:
        binarizer = Binarizer(method.name, **settings | {"threads": 1})
        binarizer(snapshot.grey, still=True)  # the first call also allocates
        started = time.thread_time()  # this thread gives way to others, so the clock would mislead
        result = binarizer(snapshot.grey, still=True)
        processor_ms = 1000 * (time.thread_time() - started)
    except EdgethreshError as error:
        return {"method": method.name, "error": str(error)}
    return {
        "method": method.name,
        "ms": processor_ms,
        "png": base64.b64encode(mask_png(result)).decode(),
    }


def _jpeg(snapshot: Snapshot) -> bytes:
    import cv2

    grey = snapshot.grey
    if (shrink := math.ceil(max(grey.shape) / _PICTURE_SIDE)) > 1:
        size = [math.ceil(side / shrink) for side in grey.shape[::-1]]
        grey = cv2.resize(grey, size, interpolation=cv2.INTER_AREA)
    return cv2.imencode(".jpg", grey, (cv2.IMWRITE_JPEG_QUALITY, _JPEG_QUALITY))[1].tobytes()


class LevelCounter:
    """The histogram of what the method sees. It repeats the preparation, so the loop need keep no copy."""

    _recipe: Recipe | None = None

    def count(self, snapshot: Snapshot) -> list[int]:
        import cv2

        from edgethresh.kernels.runtime.workspace import Workspace
        from edgethresh.pipeline.preparation import Preparation
        from edgethresh.pipeline.region import region_of

        if snapshot.recipe is not self._recipe:
            try:
                self._prepare = Preparation(snapshot.recipe, Workspace())
            except EdgethreshError:  # the flat field's file has gone since the loop read it
                return []
            self._recipe = snapshot.recipe
        prepared = self._prepare(snapshot.grey, region_of(snapshot.recipe["roi"], snapshot.grey.shape))
        return cv2.calcHist([prepared], [0], None, [256], (0, 256)).ravel().astype(int).tolist()
