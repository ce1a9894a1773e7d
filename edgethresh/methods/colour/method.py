"""What the colour methods share: their plane is above the middle where the mask is white."""

from typing import Any

from edgethresh import kernels
from edgethresh.methods.memory import Memory
from edgethresh.methods.method import DegradeLevel, Method
from edgethresh.workpiece import Goal, Workpiece

_MIDDLE = 127.5


class ColourMethod(Method):
    family, decides_by_value = "colour", True

    def run(self, piece: Workpiece) -> None:
        if piece.goal is Goal.MAP:
            piece.out[:] = _MIDDLE
        else:
            kernels.pointwise.select_levels(piece.plane, piece.out, 128, 255, piece.flip)

    def threshold_to_steady(self, piece: Workpiece, memory: Memory) -> float:
        return _MIDDLE

    def cheaper(self, level: DegradeLevel) -> dict[str, Any]:
        return {}


class Colour(ColourMethod):
    name = "colour"
    summary = "White where a pixel is of the colour that you name or sample."
    use = "A coloured thing, in sun or shade. It is the default when colour is set."
    requires = "colour"
