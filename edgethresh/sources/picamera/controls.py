"""Exposure, gain and white balance as libcamera controls."""

import logging
from typing import Any

log = logging.getLogger(__name__)

_NEEDS = {"exposure": "ExposureTime", "gain": "AnalogueGain", "white_balance": "AwbEnable"}
_AUTOMATIC = {"ExposureTime": 0, "AnalogueGain": 0, "AwbEnable": True}


class PiControls:
    def __init__(self, camera: Any) -> None:
        self._camera = camera
        self.metadata: dict[str, Any] = {}
        """Of the latest frame."""

    def has(self, dial: str) -> bool:
        return _NEEDS[dial] in self._camera.camera_controls

    def current(self, dial: str) -> Any:
        if dial == "white_balance":
            return self.metadata.get("ColourGains")
        value = self.metadata.get(_NEEDS[dial])
        return value / 1000 if value and dial == "exposure" else value

    def fix(self, dial: str, value: Any) -> None:
        if dial == "white_balance":
            self._camera.set_controls({"AwbEnable": False})
            self._set("ColourTemperature" if isinstance(value, int) else "ColourGains", value)
        elif value is not None:  # zero would mean automatic
            self._set(_NEEDS[dial], max(1, round(value * 1000)) if dial == "exposure" else max(1.0, value))

    def free(self, dial: str) -> None:
        self._set(_NEEDS[dial], _AUTOMATIC[_NEEDS[dial]])

    def _set(self, control: str, value: Any) -> None:
        if control not in self._camera.camera_controls:
            log.warning("This libcamera cannot set %s. Upgrade it, or use lock_exposure.", control)
        elif value is not None:
            self._camera.set_controls({control: value})
