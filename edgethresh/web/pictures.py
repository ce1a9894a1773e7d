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
from edgethresh.pipeline.order import MEASURES
from edgethresh.pipeline.recipe import PICTURE_SETTINGS, Recipe, resolve, settings_of
from edgethresh.service.control import Snapshot
from edgethresh.steps.plane.colours import ColourReader
from edgethresh.workpiece import Goal, Workpiece

if TYPE_CHECKING:
    from edgethresh.results.result import Result

_PICTURE_SIDE = 1280
_JPEG_QUALITY = 75


def mask_png(result: "Result") -> bytes:
    from edgethresh.files.writing import encode

    picture = result.picture()
    return encode(picture, bilevel=result.classes == 2 and picture.ndim == 2)


def packet(status: dict[str, Any], snapshot: Snapshot | None, preview: "Preview") -> bytes:
    """The size of a JSON header, the header, then the picture as JPEG and its mask as PNG, if any."""
    header: dict[str, Any] = {"status": status}
    picture = mask = b""
    if snapshot:
        piece = preview.prepare(snapshot)
        picture, mask = preview.jpeg(snapshot), mask_png(snapshot.result)
        header["frame"] = {
            "record": snapshot.result.record(),
            "roi": snapshot.recipe.given.get("roi"),
            "region": piece.region and [*piece.origin, *piece.plane.shape[::-1]],
            "isColour": snapshot.frame.image.ndim == 3,
            "pictureSize": len(picture),
            "histogram": cv2.calcHist([piece.plane], [0], None, [256], (0, 256)).ravel().astype(int).tolist(),
            "levels": [round(255 * share, 3) for share in snapshot.result.normalized],
            "measured": _measured(snapshot.result),
        }
    text = json.dumps(header).encode()
    return b"".join((struct.pack("<I", len(text)), text, picture, mask))


def try_method(snapshot: Snapshot, method: type[Method]) -> dict[str, Any]:
    """What the page would get by switching to `method`, on this frame."""
    from edgethresh.pipeline.binarizer import Binarizer

    now, then, given = snapshot.recipe.settings, settings_of(method), snapshot.recipe.given
    settings = {name: given[name] for name in given if now[name] == then.get(name)}
    try:
        binarizer = Binarizer(method.name, **settings | {"threads": 1})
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


class Preview:
    """The picture, and what the method sees of it. It repeats that work, so the loop need keep no copy."""

    _recipe: Recipe | None = None

    def prepare(self, snapshot: Snapshot) -> Workpiece:
        self._follow(snapshot.recipe)
        return self._preparing.run(snapshot.frame.image, bit_depth=snapshot.frame.bit_depth)

    def jpeg(self, snapshot: Snapshot) -> bytes:
        self._follow(snapshot.recipe)
        piece = self._showing.run(snapshot.frame.image, bit_depth=snapshot.frame.bit_depth)
        picture = piece.plane if piece.image.ndim == 2 else self._reader.read(piece).to_bgr()
        if (shrink := math.ceil(max(picture.shape) / _PICTURE_SIDE)) > 1:
            size = [math.ceil(side / shrink) for side in picture.shape[1::-1]]
            picture = cv2.resize(picture, size, interpolation=cv2.INTER_AREA)
        return cv2.imencode(".jpg", picture, (cv2.IMWRITE_JPEG_QUALITY, _JPEG_QUALITY))[1].tobytes()

    def _follow(self, recipe: Recipe) -> None:
        from edgethresh.kernels.runtime.workspace import Workspace
        from edgethresh.pipeline.pipeline import Pipeline

        if recipe is self._recipe:
            return
        try:
            self._preparing = Pipeline(recipe, Goal.PREPARED, Workspace())
        except EdgethreshError:  # a file has gone since the loop read it
            self._preparing = Pipeline(
                recipe.changed(dict.fromkeys(PICTURE_SETTINGS)), Goal.PREPARED, Workspace()
            )
        of_input = {name: v for name, v in recipe.given.items() if recipe.settings[name].group == "input"}
        plain = resolve(None, of_input)
        self._showing = Pipeline(plain, Goal.GREY, Workspace())
        self._reader, self._recipe = ColourReader("colour", of_input, plain.method), recipe
