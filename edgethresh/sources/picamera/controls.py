"""Sets exposure, gain, white balance, focus and denoising through libcamera's controls."""

import logging
from typing import Any

log = logging.getLogger(__name__)

_NEEDS = {"exposure": "ExposureTime", "gain": "AnalogueGain", "white_balance": "AwbEnable"}
_AUTOMATIC = {"ExposureTime": 0, "AnalogueGain": 0, "AwbEnable": True}
_MANUAL_FOCUS, _FOCUS_MODES, _START_FOCUSING = 0, {"once": 1, "continuous": 2}, 0
_NO_DENOISING, _SPATIAL_DENOISING = 0, 3

_fixed: set[tuple[str, str]] = set()
"""The cameras and settings that have been fixed. libcamera remembers them even after a camera is closed."""


class PiControls:
    def __init__(self, camera: Any, camera_id: str) -> None:
        self._camera, self._id = camera, camera_id
        self.metadata: dict[str, Any] = {}
        """This is the metadata of the latest frame."""

    def has(self, dial: str) -> bool:
        return _NEEDS[dial] in self._camera.camera_controls

    def current(self, dial: str) -> Any:
        if dial == "white_balance":
            return self.metadata.get("ColourGains")
        value = self.metadata.get(_NEEDS[dial])
        return value / 1000 if value and dial == "exposure" else value

    def fix(self, dial: str, value: Any) -> None:
        _fixed.add((self._id, dial))
        if dial == "white_balance":
            self._camera.set_controls({"AwbEnable": False})
            self._set("ColourTemperature" if isinstance(value, int) else "ColourGains", value)
        elif value is not None:  # Zero would mean automatic.
            self._set(_NEEDS[dial], max(1, round(value * 1000)) if dial == "exposure" else max(1.0, value))

    def free(self, dial: str) -> None:
        if (self._id, dial) in _fixed:
            self._set(_NEEDS[dial], _AUTOMATIC[_NEEDS[dial]])

    def focus(self, how: float | str) -> bool:
        offered = self._camera.camera_controls
        if ("AfMode" if isinstance(how, str) else "LensPosition") not in offered:
            return False
        if isinstance(how, str):
            wanted: dict[str, float] = {"AfMode": _FOCUS_MODES[how]}
            wanted |= {"AfTrigger": _START_FOCUSING} if how == "once" else {}
        else:
            farthest, nearest, _ = offered["LensPosition"]  # in dioptres
            wanted = {"AfMode": _MANUAL_FOCUS, "LensPosition": min(max(1 / how, farthest), nearest)}
        self._camera.set_controls({name: value for name, value in wanted.items() if name in offered})
        return True

    def limit_denoising(self, is_pi_5: bool) -> None:
        """Turns denoising off on a Pi 5, which would blend frames, so that moving things leave trails."""
        if "NoiseReductionMode" in self._camera.camera_controls:
            self._set("NoiseReductionMode", _NO_DENOISING if is_pi_5 else _SPATIAL_DENOISING)

    def _set(self, control: str, value: Any) -> None:
        if control not in self._camera.camera_controls:
            log.warning("This libcamera cannot set %s. Upgrade it, or use lock_exposure.", control)
        elif value is not None:
            self._camera.set_controls({control: value})
