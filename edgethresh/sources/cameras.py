"""Lists the attached cameras and their modes."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from edgethresh.errors import EdgethreshError
from edgethresh.sources.picamera import modes as pi_modes
from edgethresh.sources.picamera.finding import check_heap, stable_name
from edgethresh.sources.picamera.library import load_picamera2
from edgethresh.sources.v4l2.discovery import find_cameras, stable_path
from edgethresh.sources.v4l2.modes import readable_formats, summarise
from edgethresh.sources.v4l2.node import Node


@dataclass(frozen=True)
class Camera:
    source: str
    """This is the name to pass to `edgethresh run`."""
    model: str
    stable_source: str | None = None
    """This name stays the same after a reboot, whereas `source` may change."""

    @property
    def path(self) -> Path | None:
        """Returns the device node of a V4L2 camera, or None for a Pi camera."""
        return Path(self.source) if self.source.startswith("/") else None


def list_cameras() -> list[Camera]:
    """Lists a Pi's ribbon cameras, then the V4L2 cameras, without disturbing any that is in use."""
    cameras = _ribbon_cameras()
    for path, identity in find_cameras().items():
        stable = stable_path(path)
        cameras.append(Camera(str(path), identity.card, str(stable) if stable else None))
    return cameras


def modes_of(camera: Camera) -> dict[str, str]:
    """Describes the sizes and highest frame rates of each sensor mode or group of pixel formats."""
    if not camera.path:
        return _sensor_modes(camera)
    formats_with: dict[str, dict[str, None]] = {}
    with suppress(OSError), Node(camera.path) as node:
        for pixel_format in readable_formats(node):
            formats_with.setdefault(summarise(node, pixel_format), {})[pixel_format.name] = None
    return {", ".join(names): sizes for sizes, names in formats_with.items()}


def _sensor_modes(camera: Camera) -> dict[str, str]:
    try:
        check_heap()
        with load_picamera2().Picamera2(int(camera.source.partition(":")[2])) as held:
            modes = sorted(pi_modes.modes_of(held), key=lambda mode: (mode.size, mode.fps))
    except EdgethreshError as error:
        return {"modes": str(error)}
    except (RuntimeError, OSError):
        return {"modes": "They cannot be listed while another program uses the camera."}
    return {
        f"mode {mode.name}": f"up to {mode.fps:.4g} fps, with {pi_modes.describe_view(mode.view)}"
        for mode in modes
    }


def _ribbon_cameras() -> list[Camera]:
    try:
        found = load_picamera2().Picamera2.global_camera_info()
    except (EdgethreshError, RuntimeError, OSError):  # `edgethresh doctor` explains these
        return []
    return [
        Camera(f"picam:{number}", str(about.get("Model", "unknown")), stable_name(about))
        for number, about in enumerate(found)
        if "usb" not in about["Id"].lower()  # libcamera lists webcams too
    ]
