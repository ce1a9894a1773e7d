"""From the name of a source to the source. Each kind is imported only when it is asked for."""

import logging
import os
import re
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from edgethresh.errors import SettingError
from edgethresh.sources.addresses import is_address
from edgethresh.sources.settings import SourceSettings, check_source_settings
from edgethresh.sources.source import Source, SourceLost

log = logging.getLogger(__name__)

ANY_CAMERA = "camera"
"""The source that waits for the first camera, where no source at all would be an error."""

_CAMERA_SETTINGS = ("exposure", "gain", "white_balance")
_V4L2_SETTINGS = ("pixel_format", "luma_range")


def make_source(spec: str | os.PathLike[str] | None, **source_settings: Any) -> Source:
    """The source that `spec` names, not yet open. Only `None`, the first camera, looks at devices."""
    settings = check_source_settings(source_settings)
    if spec is None:
        _require_camera()
        spec = ANY_CAMERA
    if isinstance(spec, os.PathLike):
        return _from_path(Path(spec), settings)
    if not isinstance(spec, str) or not spec or "\0" in spec:
        raise SettingError(f"source must be a name such as /dev/video0 or demo, not {spec!r}.", "source")
    return _from_name(spec, settings) or _from_path(Path(os.path.expanduser(spec)), settings)  # noqa: PTH111


def _require_camera() -> None:
    from edgethresh.sources.cameras import list_cameras

    if not list_cameras():
        raise SourceLost(
            "No camera is attached. Try `edgethresh run demo`, name a video or a picture, "
            "or run `edgethresh doctor` to learn why a camera is not seen."
        )


def _from_name(spec: str, settings: SourceSettings) -> Source | None:
    if spec == ANY_CAMERA:
        from edgethresh.sources.first_camera import FirstCamera

        return FirstCamera(settings)
    if spec == "picam" or spec.startswith("picam:"):
        from edgethresh.sources.picamera.camera import PiCamera

        if not re.fullmatch(r"picam(:[0-9]{1,3})?", spec):
            raise SettingError(f"There is no source {spec!r}. Write picam, or picam:1 and so on.", "source")
        _warn_of_unused(settings, _V4L2_SETTINGS, "a Pi camera")
        return PiCamera(int(spec.partition(":")[2] or 0), settings)
    if spec == "demo":
        from edgethresh.sources.demo.source import Demo

        _warn_of_unused(settings, _CAMERA_SETTINGS + _V4L2_SETTINGS, "the demo")
        return Demo(settings)
    if spec.startswith("ros2:"):
        from edgethresh.sources.ros2 import Ros2Source

        _warn_of_unused(settings, ("size", "fps", *_CAMERA_SETTINGS, *_V4L2_SETTINGS), "a ROS topic")
        return Ros2Source(spec)
    if is_address(spec):
        from edgethresh.sources.ffmpeg.network import NetworkStream

        _warn_of_unused(settings, _CAMERA_SETTINGS + _V4L2_SETTINGS, "a network stream")
        return NetworkStream(spec, settings)
    return None


def _from_path(path: Path, settings: SourceSettings) -> Source:
    try:
        is_device = path.is_char_device() or re.match(r"/dev/(?!shm/)", os.path.realpath(path))
        is_folder, exists = path.is_dir(), path.exists()
    except OSError as error:
        raise SettingError(f"Cannot read {path}: {error.strerror}.", "source") from None
    if is_device and not is_folder:
        from edgethresh.sources.v4l2.camera import V4l2Camera

        return V4l2Camera(path, settings)
    if not exists:
        raise SettingError(f"There is no source {str(path)!r}. {_advice_on_missing(path)}", "source")

    if not is_folder and not path.is_file():
        raise SettingError(
            f"{path} is a pipe or a socket. Send its video to a tcp:// or udp:// address.", "source"
        )

    from edgethresh.sources.pictures import Pictures, is_still
    from edgethresh.sources.playback import Playback

    _warn_of_unused(settings, _CAMERA_SETTINGS + _V4L2_SETTINGS, "a file")
    if is_folder or is_still(path):
        return Playback(Pictures(path), settings)

    from edgethresh.sources.ffmpeg.video import Video

    return Playback(Video(path), settings)


def _advice_on_missing(path: Path) -> str:
    if number := re.fullmatch(r"(?:video)?([0-9]+)", str(path)):
        return f"Did you mean /dev/video{number[1]}?"
    try:
        neighbours = {entry.name: str(entry) for entry in path.parent.iterdir()}
    except OSError:
        neighbours = {}
    neighbours |= {name: name for name in ("demo", "picam", ANY_CAMERA)}
    if nearest := get_close_matches(path.name, neighbours, n=1, cutoff=0.7):
        return f"Did you mean {neighbours[nearest[0]]!r}?"
    return "Name a video, a picture, a folder, a camera from `edgethresh cameras`, an address, or demo."


def _warn_of_unused(settings: SourceSettings, names: tuple[str, ...], kind: str) -> None:
    # Not an error, so that a camera's config file can be tried out on a recording.
    if unused := [name for name in names if getattr(settings, name) is not None]:
        log.warning("Ignoring %s, which %s does not have.", " and ".join(unused), kind)
