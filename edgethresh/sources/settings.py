"""The settings of a source. Loads no NumPy."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from edgethresh.errors import SettingError, suggest
from edgethresh.settings.setting import Setting

DEFAULT_SIZE = (640, 480)
DEFAULT_FPS = 30.0

# fmt: off
PIXEL_FORMATS = (
    "grey", "nv12", "nv21", "nv16", "nv61", "yuv420", "yvu420", "yuv422p", "yuyv", "yvyu", "uyvy", "vyuy",
    "y10", "y12", "y14", "y16", "bgr24", "rgb24", "bgr32", "rgb32", "mjpeg",
)
# fmt: on

_setting = partial(Setting, tunable=False)

SOURCE_SETTINGS = (
    _setting(
        "size",
        "int",
        None,
        "Frame size. A camera gives its nearest (default 640x480); files and streams are scaled.",
        1,
        8192,
        parts=("width", "height"),
    ),
    _setting("fps", "float", None, "Frames a second. Default: 30, or a video's own rate.", 0.01, 100_000),
    _setting("realtime", "bool", False, "Play a file like a camera: at its rate, skipping late frames."),
    _setting("loop", "bool", False, "Start a file or folder again when it ends."),
    _setting("exposure", "float", None, "Fixed exposure time in milliseconds.", 0.001, 60_000),
    _setting("gain", "float", None, "Fixed gain: a factor on a Pi camera, else the driver's units.", 0, 1e6),
    _setting("white_balance", "int", None, "Fixed white balance in kelvin.", 1000, 20_000),
    Setting("lock_exposure", "bool", False, "Let exposure, gain and white balance settle, then hold them."),
    _setting(
        "pixel_format",
        "choice",
        None,
        "The format to ask a V4L2 camera for. Default: the cheapest that gives the size and rate.",
        choices=PIXEL_FORMATS,
    ),
    _setting(
        "luma_range",
        "choice",
        None,
        "Whether a V4L2 camera's luma is 0..255 or 16..235, if its driver gets that wrong.",
        choices=("full", "limited"),
    ),
)


@dataclass(frozen=True)
class SourceSettings:
    """A checked value for each of `SOURCE_SETTINGS`."""

    size: tuple[int, int] | None = None
    fps: float | None = None
    realtime: bool = False
    loop: bool = False
    exposure: float | None = None
    gain: float | None = None
    white_balance: int | None = None
    lock_exposure: bool = False
    pixel_format: str | None = None
    luma_range: str | None = None


def check_source_settings(settings: Mapping[str, Any]) -> SourceSettings:
    declared = {setting.name: setting for setting in SOURCE_SETTINGS}
    for name in settings:
        if name not in declared:
            raise SettingError(f"A source has no setting {name!r}. {suggest(name, declared)}", name)
    return SourceSettings(**{name: declared[name].check(value) for name, value in settings.items()})
