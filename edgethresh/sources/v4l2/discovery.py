"""Finds the cameras among the video nodes, and finds a camera again after it was unplugged."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from edgethresh.sources.v4l2.modes import readable_formats
from edgethresh.sources.v4l2.node import Identity, Node

DEVICES = Path("/dev")


def video_nodes() -> list[Path]:
    nodes = [path for path in DEVICES.glob("video*") if re.fullmatch(r"video[0-9]+", path.name)]
    return sorted(nodes, key=lambda path: int(path.name.removeprefix("video")))


def find_cameras() -> dict[Path, Identity]:
    """Returns the nodes that this user can capture from without further setup."""
    cameras = {}
    for path in video_nodes():
        with suppress(OSError), Node(path) as node:
            if not node.non_camera_kind and not node.needs_routing and readable_formats(node):
                cameras[path] = node.identity
    return cameras


def stable_path(path: Path) -> Path | None:
    """Returns udev's link to a node, which survives renumbering: by serial number, or else by port."""
    links = (link for kind in ("by-id", "by-path") for link in sorted(DEVICES.glob(f"v4l/{kind}/*")))
    return next((link for link in links if link.resolve() == path.resolve()), None)


class CameraTracker:
    """Follows a camera that was named as /dev/videoN, since N may change when it is plugged in again."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._own: Identity | None = None
        self._others: set[Identity] = set()

    def remember(self, node: Node) -> None:
        if not node.path.is_symlink() and not node.needs_routing:
            self._path, self._own = node.path, node.identity
            self._others = (self._others | set(find_cameras().values())) - {node.identity}

    def locate(self) -> Path | None:
        """Returns the node of the same camera, else of its model on a new port, else of its replacement."""
        own = self._own
        if own is None:
            return self._path
        free = {path: found for path, found in find_cameras().items() if found not in self._others}
        candidates = (
            *(path for path, found in free.items() if found == own and path == self._path),
            *(path for path, found in free.items() if found == own),
            *(path for path, found in free.items() if replace(found, bus=own.bus) == own),
            *(path for path, found in free.items() if path == self._path and not _is_sibling(found, own)),
        )
        return candidates[0] if candidates else None


def _is_sibling(found: Identity, own: Identity) -> bool:
    """Returns whether `found` is the same model on a new port.

    If it matched nothing else in `locate`, it is one of the camera's other nodes, such as the infrared one.
    """
    return found.card == own.card and found.bus != own.bus
