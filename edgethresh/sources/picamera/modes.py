"""Lists a sensor's modes and chooses one. picamera2 would go by size alone, and so often picks a crop."""

from dataclasses import dataclass
from typing import Any

from edgethresh.errors import SettingError

Size = tuple[int, int]

_RATE_TOLERANCE = 0.98
"""A mode is fast enough if it reaches this share of the wanted frame rate."""


@dataclass(frozen=True)
class SensorMode:
    size: Size
    bit_depth: int
    fps: float
    """This is the mode's highest frame rate."""
    view: tuple[float, float]
    """The mode sees these shares of the sensor's width and height."""

    def view_at(self, size: Size) -> tuple[float, float]:
        """Returns `view` for frames of this size. Another aspect ratio is cut from the mode's middle."""
        wider = size[0] / size[1] / (self.size[0] / self.size[1])
        return self.view[0] * min(wider, 1), self.view[1] / max(wider, 1)

    def holds(self, size: Size) -> bool:
        return self.size[0] >= size[0] and self.size[1] >= size[1]

    @property
    def name(self) -> str:
        return f"{self.size[0]}x{self.size[1]}"


def modes_of(camera: Any) -> list[SensorMode]:
    """Returns the modes, for which picamera2 configures the camera once each. A USB camera has none."""
    listed = [mode for mode in camera.sensor_modes if "fps" in mode]
    width, height = (max((mode["crop_limits"][side] for mode in listed), default=1) for side in (2, 3))
    return [
        SensorMode(
            tuple(mode["size"]),
            mode["bit_depth"],
            mode["fps"],
            (mode["crop_limits"][2] / width, mode["crop_limits"][3] / height),
        )
        for mode in listed
    ]


def choose_mode(modes: list[SensorMode], size: Size, fps: float, rate_comes_first: bool) -> SensorMode:
    """Returns the mode with the widest view that has the size and the rate, and then the fewest pixels."""

    def merit(mode: SensorMode) -> tuple[float, ...]:
        needs = min(mode.fps, _RATE_TOLERANCE * fps), min(mode.size[0] / size[0], mode.size[1] / size[1], 1)
        width = round(mode.view_at(size)[0], 2)
        return *needs[:: 1 if rate_comes_first else -1], width, -mode.size[0] * mode.size[1], mode.bit_depth

    return max(modes, key=merit)


def modes_of_size(modes: list[SensorMode], size: Size) -> list[SensorMode]:
    if not (found := [mode for mode in modes if mode.size == size]):
        names = ", ".join(dict.fromkeys(mode.name for mode in modes))
        raise SettingError(
            f"This sensor has no mode {size[0]}x{size[1]}. Choose from: {names}.", "sensor_mode"
        )
    return found


def describe_view(view: tuple[float, float]) -> str:
    return f"{view[0]:.0%} of the sensor's width and {view[1]:.0%} of its height"
