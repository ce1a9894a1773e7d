"""The settings of a source. Loads no NumPy."""

from collections.abc import Mapping
from typing import Any

from edgethresh.errors import SettingError, suggest
from edgethresh.settings.declaring import (
    Declared,
    choice,
    number,
    number_or_word,
    path,
    switch,
    whole,
    wholes,
)

DEFAULT_SIZE = (640, 480)
DEFAULT_FPS = 30.0

# fmt: off
PIXEL_FORMATS = (
    "grey", "nv12", "nv21", "nv16", "nv61", "yuv420", "yvu420", "yuv422p", "yuyv", "yvyu", "uyvy", "vyuy",
    "y10", "y12", "y14", "y16", "bgr24", "rgb24", "bgr32", "rgb32", "mjpeg",
)
# fmt: on


class SourceSettings(Declared):
    size = wholes(
        ("width", "height"),
        "Frame size. A camera gives its nearest (default 640x480); files and streams are scaled.",
        1,
        8192,
    )
    fps = number(None, "Frames a second. Default: 30, or a video's own rate.", 0.01, 100_000)
    realtime = switch("Play a file like a camera: at its rate, skipping late frames.")
    loop = switch("Start a file or folder again when it ends.")
    exposure = number(None, "Fixed exposure time in milliseconds.", 0.001, 60_000)
    gain = number(None, "Fixed gain: a factor on a Pi camera, else the driver's units.", 0, 1e6)
    white_balance = whole(None, "Fixed white balance in kelvin.", 1000, 20_000)
    lock_exposure = switch("Let exposure, gain and white balance settle, then hold them.")
    focus = number_or_word(
        "Focus all the time (the default), once at the start, or at a distance in metres.",
        0.01,
        1e6,
        "continuous",
        "once",
        "infinity",
    )
    sensor_mode = wholes(
        ("width", "height"),
        "A Pi camera's mode, from `edgethresh cameras`. Default: the widest view that has the size and rate.",
        1,
        1 << 16,
    )
    ca_file = path("A PEM certificate to trust for https:// or rtsps://, such as the camera's own.")
    pixel_format = choice(
        None,
        "The format to ask a V4L2 camera for. Default: the cheapest that gives the size and rate.",
        *PIXEL_FORMATS,
    )
    luma_range = choice(
        None,
        "Whether a V4L2 camera's luma is 0..255 or 16..235, if its driver gets that wrong.",
        "full",
        "limited",
    )


def check_source_settings(settings: Mapping[str, Any]) -> SourceSettings:
    declared = SourceSettings.declared
    for name in settings:
        if name not in declared:
            raise SettingError(f"A source has no setting {name!r}. {suggest(name, declared)}", name)
    return SourceSettings({name: declared[name].check(value) for name, value in settings.items()})
