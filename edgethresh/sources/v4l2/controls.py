"""Sets exposure, gain, white balance and focus through V4L2 controls."""

import logging
from contextlib import suppress
from dataclasses import dataclass

import videodev2 as v4l2

from edgethresh.sources.exposure import Settling
from edgethresh.sources.v4l2.node import Node

log = logging.getLogger(__name__)

_NEAREST_FOCUS_M = 0.1
"""V4L2 gives focus no unit. Its range is taken to be linear in dioptres, from infinity to this distance."""


@dataclass(frozen=True)
class _ControlPair:
    """Pairs the V4L2 control that holds a value with the one that makes it automatic."""

    value: int
    auto_switch: int
    manual: int = 0
    automatic: tuple[int, ...] = (1,)
    """These positions of the switch mean automatic. A camera may accept only one of them."""
    steps_per_unit: int = 1


_CONTROL_PAIRS = {
    "exposure": _ControlPair(
        v4l2.V4L2_CID_EXPOSURE_ABSOLUTE,
        v4l2.V4L2_CID_EXPOSURE_AUTO,
        v4l2.V4L2_EXPOSURE_MANUAL,
        (v4l2.V4L2_EXPOSURE_APERTURE_PRIORITY, v4l2.V4L2_EXPOSURE_AUTO),
        steps_per_unit=10,  # V4L2 counts in 0.1 ms, and the setting in ms
    ),
    "gain": _ControlPair(v4l2.V4L2_CID_GAIN, v4l2.V4L2_CID_AUTOGAIN),
    "white_balance": _ControlPair(v4l2.V4L2_CID_WHITE_BALANCE_TEMPERATURE, v4l2.V4L2_CID_AUTO_WHITE_BALANCE),
}


class Controls:
    """Sets a camera's controls. A camera keeps them after it is closed, so `restore` undoes every change."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._original_values: dict[int, int] = {}
        self._focusing: Settling | None = None

    def has(self, name: str) -> bool:
        return bool(self._query(_CONTROL_PAIRS[name].value) or self._query(_CONTROL_PAIRS[name].auto_switch))

    def current(self, name: str) -> float | None:
        steps = self._get(_CONTROL_PAIRS[name].value)
        return None if steps is None else steps / _CONTROL_PAIRS[name].steps_per_unit

    def fix(self, name: str, value: float | None) -> None:
        pair = _CONTROL_PAIRS[name]
        self._set(pair.auto_switch, pair.manual)
        if value is None:
            return
        limits, steps = self._query(pair.value), round(value * pair.steps_per_unit)
        allowed = min(max(steps, limits.minimum), limits.maximum) if limits else steps
        if not self._set(pair.value, allowed):
            log.warning("%s refused to set %s to %g.", self._node.path, name, value)
        elif allowed != steps:
            nearest = allowed / pair.steps_per_unit
            log.warning("%s cannot set %s to %g, so it uses %g.", self._node.path, name, value, nearest)

    def free(self, name: str) -> None:
        pair = _CONTROL_PAIRS[name]
        if any(self._set(pair.auto_switch, position) for position in pair.automatic):
            return
        if about := self._query(pair.value):  # as with most webcams' gain, there is no switch
            self._set(pair.value, about.default_value)

    def focus(self, how: float | str) -> bool:
        if isinstance(how, str):
            self._focusing = Settling() if how == "once" else None
            is_automatic = self._set(v4l2.V4L2_CID_FOCUS_AUTO, 1)
            return is_automatic or (how == "once" and self._set(v4l2.V4L2_CID_AUTO_FOCUS_START, 1))
        self._set(v4l2.V4L2_CID_FOCUS_AUTO, 0)
        lens, nearness = self._query(v4l2.V4L2_CID_FOCUS_ABSOLUTE), min(_NEAREST_FOCUS_M / how, 1)
        return lens is not None and self._set(
            lens.id, round(lens.minimum + nearness * (lens.maximum - lens.minimum))
        )

    def on_frame(self) -> None:
        if self._focusing and self._focusing.count_frame():
            self._focusing = None
            self._set(v4l2.V4L2_CID_FOCUS_AUTO, 0)

    def keep_frame_rate(self) -> None:
        """Stops automatic exposure from lowering the frame rate in dim light, as it does on many webcams."""
        self._set(v4l2.V4L2_CID_EXPOSURE_AUTO_PRIORITY, 0)

    def restore(self) -> None:
        for control, value in reversed(list(self._original_values.items())):
            self._set(control, value)

    def _query(self, control: int) -> v4l2.v4l2_queryctrl | None:
        with suppress(OSError):
            about = self._node.ioctl(v4l2.VIDIOC_QUERYCTRL, v4l2.v4l2_queryctrl(id=control))
            return None if about.flags & v4l2.V4L2_CTRL_FLAG_DISABLED else about
        return None

    def _get(self, control: int) -> int | None:
        with suppress(OSError):
            return self._node.ioctl(v4l2.VIDIOC_G_CTRL, v4l2.v4l2_control(id=control)).value
        return None

    def _set(self, control: int, value: int) -> bool:
        before = self._get(control)
        try:
            self._node.ioctl(v4l2.VIDIOC_S_CTRL, v4l2.v4l2_control(id=control, value=value))
        except OSError:
            return False
        if before is not None:
            self._original_values.setdefault(control, before)
        return True
