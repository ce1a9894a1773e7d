"""A lens, from the files that OpenCV, ROS and PhotonVision write."""

from __future__ import annotations

import json
import math
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from edgethresh.errors import SettingError
from edgethresh.lazy import np
from edgethresh.settings.text_files import read_text

_MATRIX = ("cameramatrix", "k", "mtx", "cameraintrinsics", "intrinsics")
_DISTORTION = (
    "distortioncoefficients",
    "distcoeffs",
    "distcoeff",
    "distortioncoeffs",
    "distortion",
    "d",
    "dist",
)
_SHAPE_TOLERANCE = 0.02
_MOST_BYTES = 16 << 20
"""OpenCV and PhotonVision also store every corner that they saw."""


@dataclass(frozen=True)
class Calibration:
    matrix: np.ndarray
    distortion: np.ndarray
    size: tuple[int, int] | None
    is_fisheye: bool = False

    @classmethod
    def of_view(cls, degrees: float, size: tuple[int, int]) -> Calibration:
        focal, x, y = size[0] / 2 / math.tan(math.radians(degrees / 2)), *((side - 1) / 2 for side in size)
        return cls(np.array([[focal, 0, x], [0, focal, y], [0, 0, 1]]), np.zeros(4), size)

    def at(self, size: tuple[int, int]) -> Calibration:
        """For the same view at another size."""
        if self.size in (None, size):
            return self
        across, down = np.divide(size, self.size or size)
        if abs(across / down - 1) > _SHAPE_TOLERANCE:
            made = "x".join(map(str, self.size or size))
            raise SettingError(
                f"calibration was made at {made}, and a frame of {size[0]}x{size[1]} has another shape, so "
                "its view is not known. Calibrate at this size, or use fov.",
                "calibration",
            )
        scaling = np.array([[across, 0, (across - 1) / 2], [0, down, (down - 1) / 2], [0, 0, 1]])
        return replace(self, matrix=scaling @ self.matrix, size=size)


def read_calibration(name: str) -> Calibration:
    try:
        fields = _by_plain_name(_parse(Path(name)))
        fields = _by_plain_name(fields.get("resolution", {})) | fields
        matrix = _numbers(fields, _MATRIX).reshape(3, 3)
        distortion, sides = _numbers(fields, _DISTORTION), _numbers(fields, ("imagesize",))
        if not sides.size:
            sides = np.concatenate([_numbers(fields, (f"image{side}", side)) for side in ("width", "height")])
        is_fisheye = str(fields.get("distortionmodel", fields.get("fisheyemodel"))) in (
            "equidistant",
            "fisheye",
            "1",
        )
        is_sound = (
            min(matrix[0, 0], matrix[1, 1], *sides) > 0 and np.isfinite([*matrix.flat, *distortion]).all()
        )
        if not is_sound or len(distortion) not in ((0, 4) if is_fisheye else (0, 4, 5, 8, 12, 14)):
            raise ValueError
        size = (int(sides[0]), int(sides[1])) if sides.size else None
    except SettingError as error:
        raise SettingError(str(error), "calibration") from None
    except Exception:  # each parser has errors of its own
        raise SettingError(
            f"calibration: {name} holds no usable camera_matrix and distortion_coefficients. Name the YAML, "
            "XML, JSON or NPZ file that OpenCV or ROS's camera_calibration wrote.",
            "calibration",
        ) from None
    return Calibration(matrix, distortion if distortion.size else np.zeros(4), size, is_fisheye)


def _parse(path: Path) -> Any:
    if path.suffix.lower() == ".npz" and path.is_file() and path.stat().st_size < _MOST_BYTES:
        with np.load(path) as arrays:
            known = (*_MATRIX, *_DISTORTION, "imagesize")
            return {name: arrays[name].ravel().tolist() for name in arrays if _plain(name) in known}
    text = read_text(path, "calibration file", _MOST_BYTES).lstrip()
    if text.startswith("{"):
        return json.loads(text)
    if text.startswith("<"):
        from xml.etree import ElementTree

        nodes = ElementTree.fromstring(text)
        return {node.tag: node.findtext("data", node.text or "").split() for node in nodes}
    import yaml

    # OpenCV's first line is no valid YAML, and the base loader passes over its tags.
    loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
    return next(yaml.load_all(re.sub(r"^%YAML.*", "", text), loader))


def _plain(name: str) -> str:
    return re.sub("[^a-z]", "", name.lower())


def _by_plain_name(fields: Any) -> dict[str, Any]:
    return {_plain(name): value for name, value in fields.items()}


def _numbers(fields: dict[str, Any], names: tuple[str, ...]) -> np.ndarray:
    found: Any = next((fields[name] for name in names if name in fields), [])
    found = found["data"] if isinstance(found, dict) else found
    rows = found if isinstance(found, list) else [found]
    return np.array([float(n) for row in rows[:16] for n in (row[:16] if isinstance(row, list) else [row])])
