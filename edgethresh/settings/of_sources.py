"""These settings apply to a source. This module loads no NumPy."""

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
        "Ask a camera for this frame size (default 640x480), or scale a file or stream to it.",
        1,
        8192,
    )
    fps = number(
        None, "Ask for this many frames a second. The default is 30, or a video's own rate.", 0.01, 100_000
    )
    realtime = switch("Play a file like a camera: at its rate, skipping late frames.")
    loop = switch("Start a file or folder again when it ends.")
    exposure = number(None, "Fix the exposure time, in milliseconds.", 0.001, 60_000)
    gain = number(
        None, "Fix the gain, as a factor on a Pi camera and otherwise in the driver's units.", 0, 1e6
    )
    white_balance = whole(None, "Fix the white balance, in kelvin.", 1000, 20_000)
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
        "Use this mode of a Pi camera, as listed by `edgethresh cameras`. "
        "The default is the widest view that has the size and rate.",
        1,
        1 << 16,
    )
    ca_file = path("Trust this PEM certificate, such as the camera's own, for https:// or rtsps://.")
    pixel_format = choice(
        None,
        "Ask a V4L2 camera for this format. The default is the cheapest that gives the size and rate.",
        *PIXEL_FORMATS,
    )
    luma_range = choice(
        None,
        "Read a V4L2 camera's luma as 0..255 (full) or 16..235 (limited), if its driver reports it wrongly.",
        "full",
        "limited",
    )


def check_source_settings(settings: Mapping[str, Any]) -> SourceSettings:
    declared = SourceSettings.declared
    for name in settings:
        if name not in declared:
            raise SettingError(f"A source has no setting {name!r}. {suggest(name, declared)}", name)
    return SourceSettings({name: declared[name].check(value) for name, value in settings.items()})
