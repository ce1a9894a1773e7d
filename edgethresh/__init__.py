"""Camera frames in, black-and-white masks out, in real time.

Names load on first use, so that `edgethresh --help` and `subscribe` need neither Numba nor OpenCV.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.3.0"

__all__ = [
    "Binarizer",
    "Blob",
    "Blobs",
    "CameraOffline",
    "Centroid",
    "EdgethreshError",
    "Junction",
    "Line",
    "MalformedMessage",
    "Measurements",
    "MethodName",
    "Result",
    "ServiceGone",
    "SettingError",
    "Settings",
    "Subscription",
    "Threshold",
    "binarize",
    "quantize",
    "read_image",
    "stream",
    "subscribe",
    "teach",
    "threshold",
    "threshold_map",
    "to_grey",
]

# Type checkers see only the imports. If they saw `__getattr__`, they would accept any misspelt name.
if TYPE_CHECKING:
    from edgethresh.errors import EdgethreshError, SettingError
    from edgethresh.files.reading import read_image
    from edgethresh.pipeline.binarizer import Binarizer
    from edgethresh.pipeline.keywords import MethodName, Settings
    from edgethresh.pipeline.stills import binarize, quantize, threshold, threshold_map, to_grey
    from edgethresh.results.measurements import Blob, Blobs, Centroid, Junction, Line, Measurements
    from edgethresh.results.result import Result, Threshold
    from edgethresh.results.subscriber import (
        CameraOffline,
        MalformedMessage,
        ServiceGone,
        Subscription,
        subscribe,
    )
    from edgethresh.service.streaming import stream
    from edgethresh.teaching.teacher import teach
else:
    _EXPORTS = {
        "errors": ("EdgethreshError", "SettingError"),
        "files.reading": ("read_image",),
        "pipeline.binarizer": ("Binarizer",),
        "pipeline.keywords": ("MethodName", "Settings"),
        "pipeline.stills": ("binarize", "quantize", "threshold", "threshold_map", "to_grey"),
        "results.measurements": ("Blob", "Blobs", "Centroid", "Junction", "Line", "Measurements"),
        "results.result": ("Result", "Threshold"),
        "results.subscriber": (
            "CameraOffline",
            "MalformedMessage",
            "ServiceGone",
            "Subscription",
            "subscribe",
        ),
        "service.streaming": ("stream",),
        "teaching.teacher": ("teach",),
    }

    def __getattr__(name: str) -> object:
        for module, names in _EXPORTS.items():
            if name in names:
                globals()[name] = getattr(import_module(f"edgethresh.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module 'edgethresh' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
