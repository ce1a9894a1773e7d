"""The declaration of `auto`. Its work starts in `surface.py`."""

from typing import Any

from edgethresh.methods import auto
from edgethresh.methods.memory import Memory
from edgethresh.methods.method import Method, Saving
from edgethresh.settings.declaring import choice
from edgethresh.workpiece import Workpiece

# Each follows uneven light. Only tiles do so without knowing which side the objects are on.
_STAND_INS: dict[str | None, dict[str, Any]] = {
    "dark": {"method": "bradley", "window": 151, "t": 20},
    "bright": {"method": "bradley", "window": 151, "t": -20},
    None: {"method": "otsu", "tiles": (4, 4), "interpolate": True},
}


class Auto(Method):
    name = family = "auto"
    summary = "A threshold surface anchored on edges that stand above the measured noise."
    use = "Start here: uneven light, objects of any size, and nothing to tune."
    usual_deadband = 4.0
    objects = choice(None, "Whether objects are dark or bright.", "dark", "bright")

    _was_blank = False

    def run(self, piece: Workpiece) -> None:
        auto.surface.decide(piece, self.objects)

    def threshold_to_steady(self, piece: Workpiece, memory: Memory) -> None:
        auto.surface.decide_steadily(piece, self.objects, memory, self._was_blank)
        self._was_blank = piece.low_contrast

    def cheaper(self, saving: Saving) -> dict[str, Any]:
        return _STAND_INS[self.objects] if saving is Saving.SIMPLER else super().cheaper(saving)
