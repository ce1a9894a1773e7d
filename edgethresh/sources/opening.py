"""Creates a source from its name. Each kind of source is imported only when it is needed."""

import logging
import os
import re
from collections.abc import Callable
from difflib import get_close_matches
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, NamedTuple

from edgethresh.errors import SettingError, brief
from edgethresh.settings.addresses import is_address, is_path, spelled
from edgethresh.settings.of_sources import check_source_settings
from edgethresh.settings.paths import check_new_path
from edgethresh.sources.source import Source, SourceLost

log = logging.getLogger(__name__)

ANY_CAMERA = "camera"
"""This source waits for a camera to be attached, whereas naming no source fails if there is none."""

_CAMERA_ONLY = ("exposure", "gain", "white_balance", "focus")
_V4L2_ONLY, _PI_ONLY, _STREAM_ONLY = ("pixel_format", "luma_range"), ("sensor_mode",), ("ca_file",)
_DEVICE_ONLY = _CAMERA_ONLY + _V4L2_ONLY + _PI_ONLY


class _Kind(NamedTuple):
    matches: Callable[[str], object]
    factory: str
    """This names a `module:callable` under `edgethresh.sources`, which takes the name and the settings."""
    noun: str = ""
    ignored_settings: tuple[str, ...] = ()
    """These settings do not apply to this kind of source."""


def _is_device(name: str) -> bool:
    try:
        in_dev = re.match(r"/dev/(?!shm/)", os.path.realpath(name))
        return bool(Path(name).is_char_device() or in_dev) and not Path(name).is_dir()
    except OSError as error:
        raise SettingError(f"Cannot read {name}: {error.strerror}.", "source") from None


def _is_pictures(name: str) -> bool:
    from edgethresh.sources.pictures import is_still

    return Path(name).is_dir() or (Path(name).is_file() and is_still(Path(name)))


_NAMED: tuple[_Kind, ...] = (
    _Kind(ANY_CAMERA.__eq__, "first_camera:FirstCamera"),
    _Kind(
        re.compile("picam(:|$)").match, "picamera.camera:PiCamera", "a Pi camera", _V4L2_ONLY + _STREAM_ONLY
    ),
    _Kind("demo".__eq__, "demo.source:Demo", "the demo", _DEVICE_ONLY + _STREAM_ONLY),
    _Kind(
        re.compile("ros2:").match,
        "ros2.source:Ros2Source",
        "a ROS topic",
        ("size", "fps", *_DEVICE_ONLY, *_STREAM_ONLY),
    ),
    _Kind(is_address, "ffmpeg.network:NetworkStream", "a network stream", _DEVICE_ONLY),
)
_ON_DISK: tuple[_Kind, ...] = (
    _Kind(_is_device, "v4l2.camera:V4l2Camera", "a V4L2 camera", _PI_ONLY + _STREAM_ONLY),
    _Kind(_is_pictures, "pictures:play", "a file", _DEVICE_ONLY + _STREAM_ONLY),
    _Kind(os.path.isfile, "ffmpeg.video:play", "a file", _DEVICE_ONLY + _STREAM_ONLY),
)


def make_source(spec: str | int | os.PathLike[str] | None, **source_settings: Any) -> Source:
    """Returns the source that `spec` names, not yet open.

    `None` means the first camera, and is the only `spec` for which devices are probed here.
    """
    settings, spec = check_source_settings(source_settings), spelled(spec)
    if spec is None:
        _require_camera()
        spec = ANY_CAMERA
    if not isinstance(spec, os.PathLike) and (not isinstance(spec, str) or not spec or "\0" in spec):
        advice = "" if isinstance(spec, str) else " For frames that you have as arrays, use a Binarizer."
        raise SettingError(
            f"source must be a name such as /dev/video0 or demo, not {brief(spec)}.{advice}", "source"
        )
    if isinstance(spec, str) and not is_path(spec):
        name, kinds = spec, _NAMED
    else:
        name, kinds = os.path.expanduser(spec), _ON_DISK  # noqa: PTH111
    if kinds is _ON_DISK and name.lower().endswith(".toml"):
        raise SettingError(f"{name} is a config file. Write: edgethresh run --config {name}", "source")
    kind = next((kind for kind in kinds if kind.matches(name)), None)
    if kind is None:
        raise SettingError(_explain_missing_source(Path(name)), "source")
    # This is only a warning, so that a camera's config file can be tried out on a recording.
    if unused := [setting for setting in kind.ignored_settings if getattr(settings, setting) is not None]:
        log.warning("Ignoring %s, which %s does not have.", " and ".join(unused), kind.noun)
    return resolve_name(f"edgethresh.sources.{kind.factory}")(name, settings)


def _require_camera() -> None:
    from edgethresh.sources.cameras import list_cameras

    if not list_cameras():
        raise SourceLost(
            "No camera is attached. Try `edgethresh run demo`, name a video or a picture, "
            "or run `edgethresh doctor` to learn why a camera is not seen."
        )


def _explain_missing_source(path: Path) -> str:
    check_new_path("source", str(path))
    if path.exists():
        return f"{path} is a pipe or a socket. Send its video to a tcp:// or udp:// address."
    return f"There is no source {str(path)!r}. {_advice_on_missing(path)}"


def _advice_on_missing(path: Path) -> str:
    try:
        neighbours = {entry.name: str(entry) for entry in path.parent.iterdir()}
    except OSError:
        neighbours = {}
    neighbours |= {name: name for name in ("demo", "picam", ANY_CAMERA)}
    if nearest := get_close_matches(path.name, neighbours, n=1, cutoff=0.7):
        return f"Did you mean {neighbours[nearest[0]]!r}?"
    return "Name a video, a picture, a folder, a camera from `edgethresh cameras`, an address, or demo."
